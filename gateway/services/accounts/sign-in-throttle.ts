import { isIPv6 } from 'node:net';
import { Throttle } from '../../core/access/throttle.ts';
import { HttpError } from '../../core/http/http-error.ts';

/** One subscriber has a whole /64 of IPv6 addresses. */
export function networkOf(address: string): string {
  if (!isIPv6(address) || address.includes('.')) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(':');
}

/**
 * Counts wrong passwords and codes. The strict limit is on one name from one address, and holds a guesser
 * below the limit on the name alone: so one address cannot lock a person out elsewhere.
 */
export class SignInThrottle {
  readonly #pairs = new Throttle(5);
  readonly #addresses = new Throttle(30);
  readonly #names = new Throttle(30);

  /** Throws if it is too early. The attempt counts as a guess, unless the caller says otherwise. */
  begin(username: string, address: string) {
    const network = networkOf(address);
    const pair = `${network} ${username}`;
    const counts = [
      [this.#pairs, pair],
      [this.#addresses, network],
      [this.#names, username],
    ] as const;
    const seconds = Math.max(...counts.map(([throttle, key]) => throttle.secondsToWait(key)));
    if (seconds > 0) {
      const wait = seconds > 90 ? `${Math.ceil(seconds / 60)} minutes` : `${seconds} s`;
      throw new HttpError(429, 'There have been too many wrong attempts.', `Try again in ${wait}.`);
    }
    for (const [throttle, key] of counts) throttle.count(key);

    const wasNoGuess = () => {
      for (const [throttle, key] of counts) throttle.excuse(key);
    };
    const succeeded = () => {
      wasNoGuess();
      this.#pairs.forget(pair);
    };
    return { wasNoGuess, succeeded };
  }
}
