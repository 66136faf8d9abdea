import type { Lifetime } from '../events/lifetime.ts';
import { bytes, flag, oneOf, optional, text, u32 } from '../relay/fields.ts';
import { type Message, message } from '../relay/message.ts';
import { identity } from './identity.ts';
import { MAX_TRANSFER_BYTES, MAX_TRANSFER_MESSAGE_BYTES } from './limits.ts';
import { TRANSFER_STATUSES } from './outcome.ts';

/** Either end of a viewer's socket. */
export interface Relay {
  readonly lifetime: Lifetime;
  on<T>(message: Message<T>, handler: (values: T) => void): void;
  /** Encodes at once, so the memory of `values` may be reused afterwards. */
  send<T>(message: Message<T>, values: T): void;
}

/** A transfer of 64 KiB, which is common, fits in one piece with its headers. */
export const PIECE_BYTES = 64 * 1024 + 64;

/** Viewer to gateway: list this device. `offer` is the viewer's own number, never used twice. */
export const offerMessage = message(0x50, 'USB offer', { offer: u32, identity });

/** Viewer to gateway: unplug it, perhaps because it could not do what the VM asked. */
export const withdrawMessage = message(0x51, 'USB withdraw', {
  offer: u32,
  failedTo: optional(oneOf(['open', 'set-configuration'])),
});

/** Gateway to viewer: the device is not listed, or no longer. */
export const refusedMessage = message(0x52, 'USB refused', { offer: u32, reason: text(1024) });

/** Gateway to viewer: the VM has had time to open the device, and has not. The offer stands. */
export const ignoredMessage = message(0x53, 'USB ignored', { offer: u32 });

/** Both ways: part of one of the two messages below. */
export const pieceMessage = message(0x54, 'USB piece', { last: flag, data: bytes(PIECE_BYTES) });

/** Both ways: this much more has arrived in pieces. */
export const receiptMessage = message(0x55, 'USB receipt', { cost: u32 });

/**
 * Gateway to viewer, in pieces: a request as the VM sent it. `opening` counts how often the VM has opened
 * the device; its handles start again each time.
 */
export const requestMessage = message(0x56, 'USB request', {
  offer: u32,
  opening: u32,
  request: bytes(MAX_TRANSFER_MESSAGE_BYTES),
});

/** Viewer to gateway, in pieces. */
export const completionMessage = message(0x57, 'USB completion', {
  offer: u32,
  opening: u32,
  handle: u32,
  status: oneOf(TRANSFER_STATUSES),
  written: u32,
  data: bytes(MAX_TRANSFER_BYTES),
});

/** Gateway to viewer, on joining: the server takes no USB devices, and every offer will be refused. */
export const noUsbMessage = message(0x58, 'no USB', {});
