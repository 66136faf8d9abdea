import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from '../../../protocol/accounts/api.ts';
import { HttpError } from '../../core/http/http-error.ts';

/** Argon2id, as OWASP recommends it. Each hash records its own costs, so these may rise later. */
const COST = { memoryCost: 46 * 1024, timeCost: 1, parallelism: 1 };
const MAX_WAITING = 32;

let queue: Promise<unknown> = Promise.resolve();
let waiting = 0;

/** One at a time: Node's few worker threads also compress the consoles' pictures. */
async function inTurn<T>(work: (argon2: typeof import('@node-rs/argon2')) => Promise<T>): Promise<T> {
  if (waiting >= MAX_WAITING) {
    throw new HttpError(503, 'Too many passwords are being checked.', 'Try again in a moment.');
  }
  waiting++;
  const result = queue.then(async () => work(await import('@node-rs/argon2')));
  queue = result.catch(() => {}).then(() => waiting--);
  return result;
}

/** Keyboards differ in how they compose accented letters. */
const normalize = (password: string) => password.normalize('NFKC');

export function hashPassword(password: string): Promise<string> {
  const { length } = [...password];
  if (length < MIN_PASSWORD_LENGTH || length > MAX_PASSWORD_LENGTH) {
    throw new HttpError(
      400,
      `A password has ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters.`,
      'A few unrelated words make a good one.',
    );
  }
  return inTurn(({ hash }) => hash(normalize(password), COST));
}

/** Takes as long without a hash as with one, so the time does not tell which accounts exist. */
export const isPassword = (password: string, stored: string | null | undefined): Promise<boolean> =>
  inTurn(({ hash, verify }) =>
    stored ? verify(stored, normalize(password)) : hash(password, COST).then(() => false),
  );
