import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { SendMessage } from '../../../protocol/rdp/channels/channel.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import type { Identity } from '../../../protocol/usb/identity.ts';
import {
  MAX_PENDING_BYTES,
  MAX_PENDING_TRANSFERS,
  MAX_TRANSFER_BYTES,
} from '../../../protocol/usb/limits.ts';
import type { completionMessage } from '../../../protocol/usb/messages.ts';
import { failure, type Outcome } from '../../../protocol/usb/outcome.ts';
import { completionReply, refusalReply, type TransferHeader } from '../../../protocol/usb/replies.ts';
import type { DeviceRequest, Transfer } from '../../../protocol/usb/requests.ts';

/** VirtualBox applies a list 2 s after asking for it. */
export const OPEN_AFTER_LISTING_MS = 5000;

/** For a host that never asks. It leaves room for recovering from a lost negotiation. */
const OPEN_AFTER_OFFER_MS = 20_000;

/** The viewer that has the device. */
export interface DeviceOwner {
  readonly identity: Identity;
  /** Ends when the device is unplugged. */
  readonly lifetime: Lifetime;
  forward(opening: number, request: Uint8Array): void;
  opened(): void;
  ignored(): void;
}

/** One device in the hub. It knows what the VM is waiting for, and lets no other answer through. */
export class Port {
  readonly id: number;
  readonly identity: Identity;
  readonly #owner: DeviceOwner;
  readonly #send: SendMessage;
  readonly #pending = new Map<number, TransferHeader>();
  #pendingBytes = 0;
  #opening = 0;
  #isOpen = false;
  #wasListed = false;
  #patience: NodeJS.Timeout | undefined;

  constructor(id: number, owner: DeviceOwner, send: SendMessage) {
    this.id = id;
    this.identity = owner.identity;
    this.#owner = owner;
    this.#send = send;
    this.#expectOpen(OPEN_AFTER_OFFER_MS);
    owner.lifetime.add(() => {
      clearTimeout(this.#patience);
      for (const transfer of [...this.#pending.values()]) this.#answer(transfer, failure('not-responding'));
    });
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  listed(): void {
    if (!this.#wasListed && this.#opening === 0) this.#expectOpen(OPEN_AFTER_LISTING_MS);
    this.#wasListed = true;
  }

  /** `message` is the request as it came. */
  request(request: DeviceRequest, message: Uint8Array): void {
    if (request.kind === 'close' || request.kind === 'cancel') {
      if (!this.#isOpen) return;
      // The owner hears of a cancel even after it has answered, and takes that data back.
      if (request.kind === 'cancel') this.#forget(request.handle);
      else this.#close();
    } else if (request.kind === 'open' || !this.#isOpen) {
      // Any request shows that the VM has opened the device: the server may have dropped that one.
      this.#open();
    }
    if (request.kind !== 'transfer' || this.#admit(request)) this.#owner.forward(this.#opening, message);
  }

  complete({ opening, handle, ...outcome }: Payload<typeof completionMessage>): void {
    const transfer = this.#pending.get(handle);
    if (!transfer || opening !== this.#opening) return;
    if (Math.max(outcome.data.length, outcome.written) > transfer.length) {
      throw new ProtocolError('USB completion', 'it is longer than its transfer');
    }
    this.#answer(transfer, outcome);
  }

  /** Tells the VM at once, where it would otherwise try for half a minute with a processor stopped. */
  deny(kind: DeviceRequest['kind']): void {
    if (this.#isOpen) this.#send(refusalReply(kind, this.id, 'denied'));
  }

  #open(): void {
    this.#close();
    clearTimeout(this.#patience);
    this.#opening++;
    this.#isOpen = true;
    this.#owner.opened();
  }

  #close(): void {
    this.#isOpen = false;
    this.#pending.clear();
    this.#pendingBytes = 0;
  }

  #admit({ supported, handle, direction, setup, length }: Transfer): boolean {
    this.#forget(handle);
    // A view of the setup packet would keep the whole message alive.
    const transfer = { handle, direction, length, setup: setup && Uint8Array.from(setup) };
    const fits =
      length <= MAX_TRANSFER_BYTES &&
      this.#pending.size < MAX_PENDING_TRANSFERS &&
      this.#pendingBytes + length <= MAX_PENDING_BYTES;
    if (!supported || !fits) {
      this.#answer(transfer, failure('not-responding'));
      return false;
    }
    this.#pending.set(handle, transfer);
    this.#pendingBytes += length;
    return true;
  }

  #answer(transfer: TransferHeader, outcome: Outcome): void {
    this.#forget(transfer.handle);
    this.#send(completionReply(this.id, transfer, outcome));
  }

  #forget(handle: number): void {
    this.#pendingBytes -= this.#pending.get(handle)?.length ?? 0;
    this.#pending.delete(handle);
  }

  #expectOpen(withinMs: number): void {
    clearTimeout(this.#patience);
    this.#patience = setTimeout(() => this.#owner.ignored(), withinMs);
  }
}
