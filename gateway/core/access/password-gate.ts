import { passwordInUse, passwordThrottled } from '../../../protocol/failures/sharing.ts';
import type { Credentials } from '../../../protocol/relay/session-messages.ts';
import { digestOf, sameSecret } from '../../base/secrets.ts';
import { splitAccount } from '../../sources/rdp/account.ts';
import type { Principal } from './principal.ts';
import { type Guesses, secondsToWait, withGuess } from './throttle.ts';

const FREE_GUESSES = 5;

interface Logon {
  /** What the viewer typed. */
  readonly credentials?: Credentials | undefined;
  /** What the gateway holds for the machine at this moment. */
  readonly stored?: Credentials | undefined;
}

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
  readonly #usedStored: boolean;
  readonly #proven = new Set<string>();
  /** Not in the store: they are guesses at this connection, and end with it. */
  readonly #guesses = new Map<string, Guesses>();

  constructor({ credentials, stored }: Logon) {
    const used = credentials ?? stored;
    this.#expected = used && fingerprint(used);
    this.#usedStored = credentials === undefined;
  }

  /** A stored password serves everyone, for as long as one is stored. */
  opensFor({ credentials, stored }: Logon): boolean {
    if (this.#expected === undefined || (this.#usedStored && stored)) return true;
    return sameSecret(credentials && fingerprint(credentials), this.#expected);
  }

  /** Throws the failure on which a page asks for credentials. */
  pass({ id, invitedBy, rootId }: Principal, logon: Logon): void {
    if (this.#expected === undefined || this.#proven.has(id)) return;
    if (invitedBy !== undefined && this.#proven.has(invitedBy)) return;

    // Visitors, tokens and tickets share their maker's guesses, or making more of them would bring new ones.
    const guesser = rootId ?? id;
    const seconds = secondsToWait(this.#guesses.get(guesser), FREE_GUESSES);
    const tried = seconds === 0 ? logon : { stored: logon.stored };
    if (this.opensFor(tried)) return void this.#proven.add(id);
    if (tried.credentials) this.#guesses.set(guesser, withGuess(this.#guesses.get(guesser)));
    throw seconds > 0 ? passwordThrottled.error({ seconds }) : passwordInUse.error();
  }
}
