import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { SendMessage } from '../../../protocol/rdp/channels/channel.ts';
import {
  agreeOn,
  type ListedDevice,
  listReply,
  NEWEST_DIALECT,
  negotiateReply,
} from '../../../protocol/usb/replies.ts';

/** VirtualBox asks every 4 s. */
export const POLL_OVERDUE_MS = 8000;

/**
 * Answers VirtualBox's negotiation and its polls for the device list. The server drops such a request while
 * the screen is being resized, and VirtualBox would wait for the answer forever; so it gets one unasked.
 */
export class HostPoll {
  readonly #send: SendMessage;
  readonly #listDevices: () => readonly ListedDevice[];
  #dialect = NEWEST_DIALECT;
  #heardFromHost = false;
  #timer: NodeJS.Timeout | undefined;
  /** Until a device is offered a lost poll does no harm, and the server may not be VirtualBox at all. */
  #needed = false;
  #overdue = false;

  constructor(send: SendMessage, listDevices: () => readonly ListedDevice[], lifetime: Lifetime) {
    this.#send = send;
    this.#listDevices = listDevices;
    lifetime.add(() => clearTimeout(this.#timer));
  }

  activated(): void {
    if (!this.#timer) this.#expectPoll();
  }

  /** The next connection is a new client to VirtualBox, and is negotiated with anew. */
  closed(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#heardFromHost = false;
    this.#overdue = false;
  }

  negotiate(offer: Parameters<typeof agreeOn>[0]): void {
    this.#heardFromHost = true;
    this.#dialect = agreeOn(offer);
    this.#answer(negotiateReply(this.#dialect));
  }

  list(): void {
    this.#heardFromHost = true;
    this.#answer(listReply(this.#listDevices(), this.#dialect));
  }

  deviceOffered(): void {
    this.#needed = true;
    this.#recover();
  }

  #answer(reply: Uint8Array): void {
    this.#expectPoll();
    this.#send(reply);
  }

  #expectPoll(): void {
    this.#overdue = false;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#overdue = true;
      this.#recover();
    }, POLL_OVERDUE_MS);
  }

  #recover(): void {
    if (!this.#overdue || !this.#needed) return;
    if (this.#heardFromHost) this.list();
    else this.#answer(negotiateReply(this.#dialect));
  }
}
