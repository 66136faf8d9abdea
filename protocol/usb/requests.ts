// What VirtualBox sends on the `vrdpusb` channel (VRDE.h: the VRDE_USB_REQ_*_PARM structures).

import { Reader } from '../bytes/reader.ts';
import { type EndpointAddress, splitAddress } from './device.ts';

export const USB_CHANNEL = 'vrdpusb';

/** A reply repeats its request's code, except that a transfer is answered with `reap`. */
export const CODES = {
  open: 0,
  close: 1,
  reset: 2,
  'set-configuration': 3,
  claim: 4,
  release: 5,
  'set-alternate': 6,
  transfer: 7,
  reap: 8,
  'clear-halt': 9,
  cancel: 10,
  list: 11,
  negotiate: 12,
} as const;

const TYPE_BULK = 2;
const TYPE_INTERRUPT = 3;
const TYPE_CONTROL = 4;
const DIRECTION_IN = 1;
const DIRECTION_OUT = 2;
const SERVER_WANTS_SPEED = 1;
const SETUP_BYTES = 8;

export interface Transfer extends EndpointAddress {
  readonly kind: 'transfer';
  readonly handle: number;
  /** False for isochronous transfers and raw control stages, which VirtualBox never sends. */
  readonly supported: boolean;
  /** Present for a control transfer. */
  readonly setup: Uint8Array | undefined;
  /** How many bytes to read or write, without the setup packet. */
  readonly length: number;
  /** What to write. */
  readonly data: Uint8Array;
}

export type DeviceRequest =
  | { readonly kind: 'open' | 'close' | 'reset' }
  | { readonly kind: 'set-configuration'; readonly value: number }
  | { readonly kind: 'claim' | 'release'; readonly interfaceNumber: number }
  | { readonly kind: 'set-alternate'; readonly interfaceNumber: number; readonly alternate: number }
  | ({ readonly kind: 'clear-halt' } & EndpointAddress)
  | { readonly kind: 'cancel'; readonly handle: number }
  | Transfer;

type HostRequest =
  | { readonly kind: 'negotiate'; readonly version: number; readonly wantsSpeed: boolean }
  | { readonly kind: 'list' }
  | { readonly kind: 'device'; readonly id: number; readonly request: DeviceRequest };

/** One channel message: a length, a code and a body. A code that needs no answer gives `undefined`. */
export function parseRequest(message: Uint8Array): HostRequest | undefined {
  const framed = new Reader(message, 'USB request');
  const body = framed.nested(framed.u32(), 'USB request');
  const code = body.u8();
  if (code === CODES.list) return { kind: 'list' };
  if (code === CODES.negotiate) {
    const version = body.u16();
    const wantsSpeed = body.remaining >= 2 && (body.u16() & SERVER_WANTS_SPEED) !== 0;
    return { kind: 'negotiate', version, wantsSpeed };
  }
  // Completions are pushed, so there is never anything to reap.
  if (code === CODES.reap || code > CODES.negotiate) return undefined;
  return { kind: 'device', id: body.u32(), request: readDeviceRequest(code, body) };
}

function readDeviceRequest(code: number, body: Reader): DeviceRequest {
  switch (code) {
    case CODES.open:
      return { kind: 'open' };
    case CODES.close:
      return { kind: 'close' };
    case CODES.reset:
      return { kind: 'reset' };
    case CODES['set-configuration']:
      return { kind: 'set-configuration', value: body.u8() };
    case CODES.claim:
      return { kind: 'claim', interfaceNumber: body.u8() };
    case CODES.release:
      return { kind: 'release', interfaceNumber: body.u8() };
    case CODES['set-alternate']:
      return { kind: 'set-alternate', interfaceNumber: body.u8(), alternate: body.u8() };
    case CODES['clear-halt']:
      return { kind: 'clear-halt', ...splitAddress(body.u8()) };
    case CODES.cancel:
      return { kind: 'cancel', handle: body.u32() };
    default:
      return readTransfer(body);
  }
}

function readTransfer(body: Reader): Transfer {
  const handle = body.u32();
  const type = body.u8();
  const endpoint = body.u8();
  const direction = body.u8();
  const urbLength = body.u32();
  const payload = body.nested(body.u32(), 'USB transfer');
  const setup = type === TYPE_CONTROL ? payload.bytes(SETUP_BYTES) : undefined;
  const data = payload.rest();
  if (setup && urbLength < SETUP_BYTES) throw body.error('a control transfer is shorter than its setup');
  return {
    kind: 'transfer',
    handle,
    endpoint,
    direction: direction === DIRECTION_IN ? 'in' : 'out',
    supported:
      [TYPE_BULK, TYPE_INTERRUPT, TYPE_CONTROL].includes(type) &&
      [DIRECTION_IN, DIRECTION_OUT].includes(direction),
    setup,
    length: direction === DIRECTION_IN ? urbLength - (setup?.length ?? 0) : data.length,
    data,
  };
}
