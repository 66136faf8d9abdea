import { withLineFeeds } from '../../../protocol/clipboard/text.ts';
import type { ClipboardContents } from './contents.ts';

/** A copy in the guest this soon after a key or a click is the person's own. */
export const GUEST_REACTION_MS = 2000;

/**
 * Decides whether a paste means this computer's clipboard or the guest's own. A page sees the local one
 * only at a paste, and not how old it is; offering it every time would undo each copy inside the guest.
 */
export class LatestCopy {
  /** The local clipboard as last seen, if known. */
  #local: string | undefined;
  #replacedByOther = false;
  /** The person has copied in the guest, and has not left the console since. */
  #stayedSinceCopy = false;
  #inputAt = Number.NEGATIVE_INFINITY;

  input(now: number): void {
    this.#inputAt = now;
  }

  left(): void {
    this.#stayedSinceCopy = false;
  }

  copied(by: 'guest' | 'you' | 'other', now: number): void {
    this.#replacedByOther = by === 'other';
    this.#stayedSinceCopy = by === 'guest' && now - this.#inputAt < GUEST_REACTION_MS;
  }

  /** The local clipboard now holds the guest's copy, or something unknown. */
  sawLocally(fingerprint: string | undefined): void {
    this.#local = fingerprint;
  }

  /** Whether this paste is to be offered to the guest. */
  pasted(fingerprint: string): boolean {
    const known = this.#local;
    this.#local = fingerprint;
    return this.#replacedByOther || (known === undefined ? !this.#stayedSinceCopy : known !== fingerprint);
  }
}

/** By the text where there is one, since browsers rewrite HTML and images on their way to the clipboard. */
export async function fingerprintOf({ text, html, image }: ClipboardContents): Promise<string> {
  if (text !== undefined || !image) return withLineFeeds(text ?? html ?? '');
  const bytes = new Uint8Array(await image.arrayBuffer());
  return `${bytes.length} bytes, ${bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 1)}`;
}
