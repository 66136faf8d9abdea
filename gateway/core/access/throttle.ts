// Slows guessing down: after some free attempts, each further one doubles the wait for the next.

const FIRST_WAIT_MS = 1000;
/** One attempt is forgiven in each of these, so a busy office's slips do not pile up. */
export const LONGEST_WAIT_MS = 15 * 60_000;

export interface Guesses {
  readonly count: number;
  readonly lastAt: number;
}

export function secondsToWait(guesses: Guesses | undefined, free: number): number {
  // A guess in the future means that the clock was set back. The next one is dated anew.
  if (!guesses || guesses.lastAt > Date.now()) return 0;
  const excess = Math.ceil(guesses.count) - free;
  const wait = excess < 0 ? 0 : Math.min(FIRST_WAIT_MS * 2 ** excess, LONGEST_WAIT_MS);
  return Math.max(0, Math.ceil((guesses.lastAt + wait - Date.now()) / 1000));
}

export function withGuess(earlier: Guesses | undefined): Guesses {
  const now = Date.now();
  const forgiven = earlier ? Math.max(0, now - earlier.lastAt) / LONGEST_WAIT_MS : 0;
  return { count: Math.max(0, (earlier?.count ?? 0) - forgiven) + 1, lastAt: now };
}
