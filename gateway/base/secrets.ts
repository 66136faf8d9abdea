import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 192 random bits, safe in a URL. */
export const newSecret = (): string => randomBytes(24).toString('base64url');

/** What is stored of a random secret. Looking one up takes a time that tells nothing of the secret. */
export const digestOf = (secret: string): string => createHash('sha256').update(secret).digest('base64url');

/** Compares in a time that tells nothing of where the two differ. */
export function sameSecret(offered: string | undefined, secret: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return offered !== undefined && timingSafeEqual(digest(offered), digest(secret));
}
