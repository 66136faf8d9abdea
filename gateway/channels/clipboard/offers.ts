import { promisify } from 'node:util';
import { inflate } from 'node:zlib';
import type { ClipboardChannel } from '../../../protocol/clipboard/clipboard-channel.ts';
import {
  CLIPBOARD_FORMATS,
  type ClipboardFormat,
  MAX_CLIPBOARD_BYTES,
} from '../../../protocol/clipboard/messages.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Fetches } from './fetches.ts';

/** For a second after its own list, VirtualBox takes ours for an echo: it acknowledges it, and drops it. */
const ECHO_MS = 1050;
/** The server acknowledges before the guest has heard of the offer. */
const SETTLE_MS = 50;
const ACKNOWLEDGE_MS = 3000;
const MAX_WAITING_PASTES = 16;

/** Deflated, as it came from the viewer. */
type Contents = Readonly<Record<ClipboardFormat, Uint8Array | undefined>>;

type OnPasted = (format: ClipboardFormat, bytes: number) => void;

/** What a viewer last copied. It is kept here, so that the guest's paste never waits for a browser. */
export class Offers {
  readonly #channel: ClipboardChannel;
  readonly #fetches: Pick<Fetches, 'holdsServer'>;
  #contents: Contents | undefined;
  /** Set until the server has taken the contents, or is given up on. */
  #report: ((taken: boolean) => void) | undefined;
  #onPasted: OnPasted | undefined;
  #timer: NodeJS.Timeout | undefined;
  #announced = false;
  #deafUntil = 0;
  #responses = Promise.resolve();
  #waitingPastes = 0;

  constructor(channel: ClipboardChannel, fetches: Pick<Fetches, 'holdsServer'>, lifetime: Lifetime) {
    this.#channel = channel;
    this.#fetches = fetches;
    channel.onGreeted(() => this.#announce());
    channel.onActivated(() => this.#report && this.#announce());
    channel.onGuestCopied(() => this.#guestCopied());
    channel.onAcknowledged((accepted) => {
      if (this.#announced) this.#after(SETTLE_MS, () => this.#finish(accepted));
      this.#announced = false;
    });
    channel.onRequested((format) => this.#respond(format));
    lifetime.add(() => this.#finish(false));
  }

  /** Replaces the last offer. `report` is called once, with whether a paste in the guest now gets it. */
  offer(contents: Contents, report: (taken: boolean) => void, onPasted?: OnPasted): void {
    this.#finish(false);
    this.#onPasted = onPasted;
    this.#contents = contents;
    this.#report = report;
    this.#announce();
  }

  /** The guest's next paste gets nothing. Returns whether there was anything to take back. */
  withdraw(): boolean {
    if (!this.#contents) return false;
    this.#finish(false);
    this.#contents = undefined;
    return true;
  }

  #announce(): void {
    const deafMs = this.#deafUntil - performance.now();
    this.#announced = deafMs <= 0;
    if (!this.#announced) {
      this.#after(deafMs, () => this.#announce());
      return;
    }
    this.#channel.announce(CLIPBOARD_FORMATS.filter((format) => this.#contents?.[format]));
    this.#awaitAcknowledgement();
  }

  /** The time counts only once the server reads again. */
  #awaitAcknowledgement(): void {
    const held = this.#fetches.holdsServer;
    this.#after(ACKNOWLEDGE_MS, () =>
      held || this.#fetches.holdsServer ? this.#awaitAcknowledgement() : this.#finish(false),
    );
  }

  #guestCopied(): void {
    if (this.#channel.isVirtualBox) this.#deafUntil = performance.now() + ECHO_MS;
    // When two lists cross, someone is waiting to paste ours.
    if (this.#report) this.#announce();
    else this.#contents = undefined;
  }

  /** In the order of the requests, since a response does not say what it answers. */
  #respond(format: ClipboardFormat | undefined): void {
    if (this.#waitingPastes >= MAX_WAITING_PASTES) {
      this.#channel.respond(format, undefined);
      return;
    }
    const deflated = format && this.#contents?.[format];
    const onPasted = this.#onPasted;
    this.#waitingPastes++;
    this.#responses = this.#responses.then(async () => {
      const data = deflated && (await unpack(deflated));
      this.#waitingPastes--;
      this.#channel.respond(format, data);
      if (format && data) onPasted?.(format, data.length);
    });
  }

  #finish(taken: boolean): void {
    const report = this.#report;
    clearTimeout(this.#timer);
    this.#report = undefined;
    this.#announced = false;
    report?.(taken);
  }

  #after(ms: number, action: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, ms);
  }
}

/** Nothing, if it is damaged or over the limit. */
const unpack = (deflated: Uint8Array) =>
  promisify(inflate)(deflated, { maxOutputLength: MAX_CLIPBOARD_BYTES }).catch(() => undefined);
