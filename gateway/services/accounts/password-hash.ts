import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from '../../../protocol/accounts/sign-in.ts';
import { badPassword, tooManyPasswords } from '../../../protocol/failures/accounts.ts';
import { Limiter } from '../../base/scheduling.ts';

/** Argon2id, as OWASP recommends it. Each hash records its own costs, so these may rise later. */
const COST = { memoryCost: 46 * 1024, timeCost: 1, parallelism: 1 };
const MAX_WAITING_PASSWORDS = 200;

/** Runs `width` jobs at a time, and refuses those that would have to wait for long. */
export function passwordQueue(width = 1) {
  const turns = new Limiter(width);
  let waiting = 0;
  return <T>(job: () => Promise<T>): Promise<T> => {
    if (waiting >= MAX_WAITING_PASSWORDS) throw tooManyPasswords.error({ seconds: 5 });
    waiting++;
    return turns.run(job).finally(() => waiting--);
  };
}

/** Node's few worker threads also compress the consoles' pictures. */
const inTurn = passwordQueue();
const argon2 = () => import('@node-rs/argon2');

/** Keyboards differ in how they compose accented letters. */
const normalize = (password: string) => password.normalize('NFKC');

export function hashPassword(password: string): Promise<string> {
  const { length } = [...password];
  if (length < MIN_PASSWORD_LENGTH || length > MAX_PASSWORD_LENGTH) {
    throw badPassword.error({ least: MIN_PASSWORD_LENGTH, most: MAX_PASSWORD_LENGTH });
  }
  return inTurn(async () => (await argon2()).hash(normalize(password), COST));
}

/** Takes as long without a hash as with one, so the time does not tell which accounts exist. */
export const isPassword = (password: string, stored: string | null | undefined): Promise<boolean> =>
  inTurn(async () => {
    const { hash, verify } = await argon2();
    return stored ? verify(stored, normalize(password)) : hash(password, COST).then(() => false);
  });
