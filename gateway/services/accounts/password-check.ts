import { CODE_NEEDED } from '../../../protocol/accounts/api.ts';
import { ACCOUNT_PREFIX } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { HttpError } from '../../core/http/http-error.ts';
import { foldUsername } from './names.ts';
import type { OneTimeCodes } from './one-time-codes.ts';
import { isPassword } from './password-hash.ts';
import type { Account, Roster } from './roster.ts';
import { SignInThrottle } from './sign-in-throttle.ts';

interface Proof {
  readonly username: string;
  readonly password: string;
  readonly code?: string | undefined;
}

/** Checks passwords and one-time codes, within the throttle. */
export class PasswordCheck {
  readonly #throttle = new SignInThrottle();
  readonly #roster: Roster;
  readonly #codes: OneTimeCodes;
  readonly #audit: Audit;

  constructor(roster: Roster, codes: OneTimeCodes, audit: Audit) {
    this.#roster = roster;
    this.#codes = codes;
    this.#audit = audit;
  }

  /** An unknown name and a wrong password get the same answer. */
  signIn({ username, password, code }: Proof, address: string): Promise<Account> {
    return this.#attempt(foldUsername(username), address, async (account) => {
      if (!(await this.#holds(account, password)) || !account) {
        throw new HttpError(401, 'The user name or the password is wrong.', 'Check both, and try again.');
      }
      if (account.disabledAt !== null) {
        throw new HttpError(403, 'This account is disabled.', "Ask the gateway's administrator.");
      }
      if (account.totpSecret === null) return account;
      if (!code)
        throw new HttpError(CODE_NEEDED, 'This account has one-time codes.', 'Send the current one too.');
      if (await this.#codes.take(account, code)) return account;
      throw new HttpError(
        401,
        'That code is wrong, or has been used.',
        'Wait for the next one, and type that.',
      );
    });
  }

  /** Before a change to the way of signing in, which an unattended browser must not be enough for. */
  confirm(account: Account, password: string, address: string): Promise<void> {
    return this.#attempt(
      account.username,
      address,
      async () => {
        if (await this.#holds(account, password)) return;
        throw new HttpError(403, 'That is not your current password.', 'Type it again.');
      },
      'wasNoGuess',
    );
  }

  /** The password may have been replaced during the check. */
  async #holds(account: Account | undefined, password: string): Promise<boolean> {
    const right = await isPassword(password, account?.passwordHash);
    await this.#roster.refresh();
    return right && this.#roster.accounts.get(account!.id)?.passwordHash === account!.passwordHash;
  }

  async #attempt<T>(
    username: string,
    address: string,
    check: (account: Account | undefined) => Promise<T>,
    onSuccess: 'succeeded' | 'wasNoGuess' = 'succeeded',
  ): Promise<T> {
    await this.#roster.refresh();
    const account = this.#roster.named(username);
    let attempt: ReturnType<SignInThrottle['begin']> | undefined;
    try {
      attempt = this.#throttle.begin(username, address);
      const result = await check(account);
      attempt[onSuccess]();
      return result;
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      if (error.statusCode === CODE_NEEDED || error.statusCode === 503) attempt?.wasNoGuess();
      // An unknown name is left out: it is often a password, typed into the wrong field.
      const principal = { ...(account && { id: ACCOUNT_PREFIX + account.id, name: account.name }), address };
      if (error.statusCode !== CODE_NEEDED) {
        this.#audit.record('sign-in.refused', { principal }, { method: 'password', reason: error.message });
      }
      throw error;
    }
  }
}
