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
import { whyShutOut } from './standing.ts';

interface Proof {
  readonly username: string;
  readonly password: string;
  readonly code?: string | undefined;
}

/** Whom a user name stands for, before anything is proven. */
export interface Claimant {
  /** The same for every spelling of the name. Undefined if it is nobody's. */
  readonly key: string | undefined;
  /** For the audit log. */
  readonly known: { readonly id?: string; readonly name: string } | undefined;
  /** Their account as it is now, if the password is right. */
  prove(password: string): Promise<Account | undefined>;
}

/** Where passwords are kept. `known` is the account that has exactly this user name. */
export interface PasswordKeeper {
  withClaimant<T>(
    username: string,
    known: Account | undefined,
    use: (claimant: Claimant) => Promise<T>,
  ): Promise<T>;
}

interface Parts {
  readonly accounts: Accounts;
  readonly codes: OneTimeCodes;
  readonly throttle: SignInThrottle;
  readonly audit: Audit;
  readonly ldap: PasswordKeeper | undefined;
}

export const asActor = ({ id, name }: Account) => ({ id: ACCOUNT_PREFIX + id, name });

/** The password was right, or never checked. */
const isNoGuess = (error: unknown) =>
  isFailure(error, failures.codeNeeded, failures.noRole) ||
  (error instanceof FailureError && error.status === 503);

/** Checks passwords and one-time codes, within the throttle. */
export class PasswordCheck {
  readonly #parts: Parts;
  /**
   * Each attempt is judged by the outcome of those before it: parallel guesses count, and right ones do not.
   * A directory that hangs holds up no local account.
   */
  readonly #inTurn = { password: passwordQueue(), LDAP: passwordQueue() };

  readonly #local: PasswordKeeper = {
    withClaimant: (username, known, use) =>
      use({
        key: known?.id,
        known: known && asActor(known),
        prove: async (password) => {
          const account = await this.#parts.accounts.named(username);
          return (await isPassword(password, account?.passwordHash)) ? account : undefined;
        },
      }),
  };

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** An unknown name and a wrong password get the same answer. */
  signIn({ username, password, code }: Proof, address: string): Promise<Account> {
    return this.#attempt(username, address, true, async ({ prove }) => {
      const account = await prove(password);
      if (!account) throw failures.wrongPassword.error();
      const refusal = whyShutOut(account);
      if (refusal) throw refusal.error();
      if (account.totpSecret === null) return account;
      if (!code) throw failures.codeNeeded.error();
      if (await this.#parts.codes.take(account, code, address)) return account;
      throw failures.wrongCode.error();
    });
  }

  /** Before a change to the way of signing in, which an unattended browser must not be enough for. */
  confirm({ username }: Account, password: string, address: string): Promise<void> {
    return this.#attempt(username, address, false, async ({ prove }) => {
      if (!(await prove(password))) throw failures.notCurrentPassword.error();
    });
  }

  async #attempt<T>(
    username: string,
    address: string,
    signsIn: boolean,
    check: (claimant: Claimant) => Promise<T>,
  ): Promise<T> {
    const { accounts, throttle, audit, ldap } = this.#parts;
    const account = await accounts.named(username);
    // A local account's password is never sent to the directory.
    const keeper = ldap && !account?.passwordHash ? ldap : this.#local;
    const method = keeper === ldap ? 'LDAP' : 'password';
    let known: Claimant['known'] = account && asActor(account);
    try {
      return await keeper.withClaimant(username, account, (claimant) => {
        known = claimant.known;
        // An unknown name is often a password, typed into the wrong field. Too little is kept to find it again.
        const name = claimant.key ?? digestOf(fold(username)).slice(0, 3);
        return this.#inTurn[method](async () => {
          const excuse = await throttle.begin(name, address);
          const result = await check(claimant).catch(async (error) => {
            if (isNoGuess(error)) await excuse(false);
            throw error;
          });
          await excuse(signsIn);
          return result;
        });
      });
    } catch (error) {
      if (error instanceof FailureError && error.failure.code !== failures.codeNeeded.code) {
        const reason = error.failure.message;
        audit.record('sign-in.refused', { principal: { ...known, address } }, { method, reason });
      }
      throw error;
    }
  }
}
