import { withLineFeeds } from '../../../protocol/clipboard/text.ts';
import type { ClipboardContents } from './contents.ts';

/** A copy in the guest this soon after a key or a click is the person's own. */
export const GUEST_REACTION_MS = 2000;

/** `sent` is the guest's too, but the person has been away since, and may have meant a newer local one. */
export type PasteSource = 'local' | 'guest' | 'sent';

/**
 * Decides whether a paste means this computer's clipboard or the guest's own. A page sees the local one
 * only at a paste, and not how old it is; offering it every time would undo each copy inside the guest.
 */
export class LatestCopy {
  /** The local clipboard as last seen, if known. */
  #local: string | undefined;
  #leftSinceSeen = false;
  #replacedByOther = false;
  /** The person has filled the guest's clipboard, and has not left the console since. */
  #stayedSinceCopy = false;
  /** They have sent something, and have not pasted since. */
  #sent = false;
  #inputAt = Number.NEGATIVE_INFINITY;

  input(now: number): void {
    this.#inputAt = now;
  }

  left(): void {
    this.#stayedSinceCopy = false;
    this.#leftSinceSeen = true;
  }

  /** Other than by a paste key. */
  sent(): void {
    this.#filledGuest();
    this.#replacedByOther = false;
    this.#sent = true;
  }

  copied(by: 'guest' | 'you' | 'other', now: number): void {
    this.#replacedByOther = by === 'other';
    if (by === 'guest' && now - this.#inputAt < GUEST_REACTION_MS) this.#filledGuest();
  }

  /** The local clipboard now holds the guest's copy. */
  sawLocally(fingerprint: string | undefined): void {
    this.#local = fingerprint;
    this.#leftSinceSeen = false;
  }

  /** An offer has failed, so the next paste tries the local clipboard. */
  failed(): void {
    this.#local = undefined;
    this.#stayedSinceCopy = false;
    this.#sent = false;
  }

  pasted(fingerprint: string): PasteSource {
    const [known, sent] = [this.#local, this.#sent];
    this.sawLocally(fingerprint);
    this.#sent = false;
    if (this.#replacedByOther) return 'local';
    if (known !== undefined) return known === fingerprint ? 'guest' : 'local';
    if (this.#stayedSinceCopy) return 'guest';
    // In doubt, an old local copy, which may be a password, must not take the place of what was sent.
    return sent ? 'sent' : 'local';
  }

  #filledGuest(): void {
    // What was copied locally while the person was away is older than this, though it will look new.
    if (this.#leftSinceSeen) this.#local = undefined;
    this.#stayedSinceCopy = true;
  }
}

/** By the text where there is one, since browsers rewrite HTML and images on their way to the clipboard. */
export async function fingerprintOf({ text, html, image }: ClipboardContents): Promise<string> {
  if (text !== undefined || !image) return withLineFeeds(text ?? html ?? '');
  const bytes = new Uint8Array(await image.arrayBuffer());
  return `${bytes.length} bytes, ${bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 1)}`;
}
