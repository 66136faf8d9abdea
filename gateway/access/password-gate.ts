import { FailureError } from '../../protocol/relay/failure.ts';
import type { Credentials } from '../../protocol/relay/session-messages.ts';
import { splitAccount } from '../sources/rdp/account.ts';
import type { Principal } from './principal.ts';
import { digestOf, sameSecret } from './secrets.ts';
import { Throttle } from './throttle.ts';

const FREE_GUESSES = 5;

function fingerprint(credentials: Credentials): string {
  const { username, password, domain } = splitAccount(credentials, 1).credentials ?? credentials;
  return digestOf(JSON.stringify([username, password, domain]));
}

/**
 * An open connection is no permission. Where its opener typed a password, others must type the same or be
 * invited by someone who did. The server cannot be asked about another one: a second logon may end the first.
 */
export class PasswordGate {
  readonly #expected: string | undefined;
  readonly #proven = new Set<string>();
  readonly #guesses = new Throttle(FREE_GUESSES);

  /** `typed` is absent where the server asked for nothing, or the gateway's stored password served. */
  constructor(typed: Credentials | undefined) {
    this.#expected = typed && fingerprint(typed);
  }

  opensFor(offered: Credentials | undefined): boolean {
    return this.#expected === undefined || sameSecret(offered && fingerprint(offered), this.#expected);
  }

  /** Throws the failure on which a page asks for credentials. */
  pass({ id, invitedBy }: Principal, offered: Credentials | undefined): void {
    if (this.#expected === undefined || this.#proven.has(id)) return;
    if (invitedBy !== undefined && this.#proven.has(invitedBy)) return;

    // All of one person's guests share that person's guesses.
    const guesser = invitedBy ?? id;
    const seconds = this.#guesses.secondsToWait(guesser);
    if (offered && seconds === 0) {
      if (this.opensFor(offered)) return void this.#proven.add(id);
      this.#guesses.count(guesser);
    }
    throw new FailureError({
      code: 'logon-refused',
      message: 'Someone else has opened this console with a password.',
      nextStep:
        seconds > 0
          ? `After several wrong ones, wait ${seconds} s before the next.`
          : 'Give the same user name and password, or ask that person for an invitation.',
    });
  }
}
