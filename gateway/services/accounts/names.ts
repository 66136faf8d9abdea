import { badName, badUsername, usernameReserved } from '../../../protocol/failures/accounts.ts';

export const MAX_NAME_LENGTH = 64;

/** Line breaks and marks that reorder text could make one name read as another. */
const MISLEADING = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const USERNAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._@+-]*$/u;

/** Names are compared without regard to case or to how a letter was composed. */
export const fold = (typed: string): string => typed.trim().normalize('NFKC').toLowerCase();

export function checkedUsername(typed: string): string {
  const username = fold(typed);
  if (username === 'owner') throw usernameReserved.error();
  if (username.length <= MAX_NAME_LENGTH && USERNAME.test(username)) return username;
  throw badUsername.error({ limit: MAX_NAME_LENGTH });
}

/** Makes the best of a name that a provider sent. */
export const tidyName = (text: string): string =>
  [...text.replace(MISLEADING, '').trim()].slice(0, MAX_NAME_LENGTH).join('');

export function checkedName(typed: string): string {
  const name = typed.trim();
  if (name !== '' && name === tidyName(name)) return name;
  throw badName.error({ limit: MAX_NAME_LENGTH });
}
