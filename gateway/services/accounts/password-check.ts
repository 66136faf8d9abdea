import * as failures from '../../../protocol/failures/accounts.ts';
import { FailureError, isFailure } from '../../../protocol/failures/failure.ts';
import { digestOf } from '../../base/secrets.ts';
import { ACCOUNT_PREFIX } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import type { Account, Accounts } from './accounts.ts';
import { fold } from './names.ts';
import type { OneTimeCodes } from './one-time-codes.ts';
import { isPassword, passwordQueue } from './password-hash.ts';
import type { SignInThrottle } from './sign-in-throttle.ts';

interface Proof {
  readonly username: string;
  readonly password: string;
  readonly code?: string | undefined;
}

interface Parts {
  readonly accounts: Accounts;
  readonly codes: OneTimeCodes;
  readonly throttle: SignInThrottle;
  readonly audit: Audit;
}

/** Checks passwords and one-time codes, within the throttle. */
export class PasswordCheck {
  readonly #parts: Parts;
  /** Each attempt is judged by the outcome of those before it: parallel guesses count, and right ones do not. */
  readonly #inTurn = passwordQueue();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** An unknown name and a wrong password get the same answer. */
  signIn({ username, password, code }: Proof, address: string): Promise<Account> {
    return this.#attempt(username, address, true, async (account) => {
      const right = await isPassword(password, account?.passwordHash);
      if (!right || !account) throw failures.wrongPassword.error();
      if (account.disabledAt !== null) throw failures.accountDisabled.error();
      if (account.totpSecret === null) return account;
      if (!code) throw failures.codeNeeded.error();
      if (await this.#parts.codes.take(account, code, address)) return account;
      throw failures.wrongCode.error();
    });
  }

  /** Before a change to the way of signing in, which an unattended browser must not be enough for. */
  confirm({ username }: Account, password: string, address: string): Promise<void> {
    return this.#attempt(username, address, false, async (account) => {
      if (!(await isPassword(password, account?.passwordHash))) throw failures.notCurrentPassword.error();
    });
  }

  async #attempt<T>(
    username: string,
    address: string,
    signsIn: boolean,
    check: (account: Account | undefined) => Promise<T>,
  ): Promise<T> {
    const { accounts, throttle, audit } = this.#parts;
    const known = await accounts.named(username);
    // An unknown name is often a password, typed into the wrong field. Too little is kept to find it again.
    const name = known?.id ?? digestOf(fold(username)).slice(0, 3);
    try {
      return await this.#inTurn(async () => {
        const excuse = await throttle.begin(name, address);
        const result = await check(await accounts.named(username)).catch(async (error) => {
          if (isFailure(error, failures.codeNeeded, failures.tooManyPasswords)) await excuse(false);
          throw error;
        });
        await excuse(signsIn);
        return result;
      });
    } catch (error) {
      if (error instanceof FailureError && error.failure.code !== failures.codeNeeded.code) {
        const principal = { ...(known && { id: ACCOUNT_PREFIX + known.id, name: known.name }), address };
        audit.record('sign-in.refused', { principal }, { method: 'password', reason: error.failure.message });
      }
      throw error;
    }
  }
}
