import type { GuestLogon } from '../api/files.ts';
import { badGuestLogon } from '../failures/files.ts';

export const MAX_LOGON_LENGTH = 256;

export function requireLogon(logon: GuestLogon): GuestLogon {
  const fits = (text: string) => text.length <= MAX_LOGON_LENGTH && !/[\p{Cc}\p{Cs}]/u.test(text);
  if (logon.user !== '' && fits(logon.user) && fits(logon.password)) return logon;
  throw badGuestLogon.error({ limit: MAX_LOGON_LENGTH });
}
