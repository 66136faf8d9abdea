import { HttpError } from '../../core/http/http-error.ts';

export const MAX_NAME_LENGTH = 64;

/** Line breaks and marks that reorder text could make one name read as another. */
const MISLEADING = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** User names are compared without regard to case or to how a letter was composed. */
export const foldUsername = (typed: string): string => typed.trim().normalize('NFKC').toLowerCase();

export function checkedUsername(typed: string): string {
  const username = foldUsername(typed);
  if (username === 'owner') {
    throw new HttpError(400, 'The name "owner" stands for the holder of the token.', 'Choose another.');
  }
  if (username.length <= MAX_NAME_LENGTH && /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._@+-]*$/u.test(username))
    return username;
  throw new HttpError(
    400,
    `A user name has up to ${MAX_NAME_LENGTH} letters, digits and the signs . _ @ + -`,
    'Start it with a letter or a digit, and leave out spaces.',
  );
}

/** Makes the best of a name that a provider sent. */
export const tidyName = (text: string): string =>
  [...text.replace(MISLEADING, '').trim()].slice(0, MAX_NAME_LENGTH).join('');

export function checkedName(typed: string): string {
  const name = typed.trim();
  if (name !== '' && name === tidyName(name)) return name;
  throw new HttpError(400, `A name has 1 to ${MAX_NAME_LENGTH} characters, on one line.`, 'Correct it.');
}
