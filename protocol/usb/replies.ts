// What a client sends on the `vrdpusb` channel (VRDE.h: the VRDEUSBREQ*RET structures).

import { toUtf8 } from '../bytes/text.ts';
import { Writer } from '../bytes/writer.ts';
import type { Identity } from './identity.ts';
import type { Outcome } from './outcome.ts';
import { CODES, type DeviceRequest, type Transfer } from './requests.ts';

const FLAG_VERSION_FOLLOWS = 2;
const FLAG_CAPABILITIES_FOLLOW = 4;
const CAPABILITY_SPEED = 1;
const LAST_RECORD = 1;
const RECORD_BYTES_WITHOUT_SPEED = 25;

const SPEEDS = { low: 1, full: 2, high: 3, super: 5 } as const;
const REFUSALS = { denied: 1, removed: 2 } as const;
const ERRORS = { ok: 0, stall: 1, 'not-responding': 2, babble: 8 } as const;

/** What both sides speak. */
interface Dialect {
  readonly version: number;
  readonly withSpeed: boolean;
}

export const NEWEST_DIALECT: Dialect = { version: 3, withSpeed: true };

export function agreeOn(offer: { version: number; wantsSpeed: boolean }): Dialect {
  const version = Math.min(offer.version, NEWEST_DIALECT.version);
  return { version, withSpeed: version === 3 && offer.wantsSpeed };
}

/** It leaves out the flag for polling, so that completions are pushed. */
export function negotiateReply({ version, withSpeed }: Dialect): Uint8Array {
  const body = new Writer();
  if (version < 2) body.u8(0);
  else if (version === 2) body.u8(FLAG_VERSION_FOLLOWS).u32(version);
  else {
    body.u8(FLAG_VERSION_FOLLOWS | FLAG_CAPABILITIES_FOLLOW).u32(version);
    body.u32(withSpeed ? CAPABILITY_SPEED : 0);
  }
  return frame(CODES.negotiate, body.finish());
}

export interface ListedDevice {
  readonly id: number;
  readonly identity: Identity;
}

export function listReply(devices: readonly ListedDevice[], dialect: Dialect): Uint8Array {
  const endOfList = new Uint8Array(2);
  return frame(CODES.list, ...devices.map((device) => deviceRecord(device, dialect)), endOfList);
}

/** VRDEUSBDEVICEDESC and VRDEUSBDEVICEDESCEXT. */
function deviceRecord({ id, identity }: ListedDevice, { withSpeed }: Dialect): Uint8Array {
  const fixedBytes = RECORD_BYTES_WITHOUT_SPEED + (withSpeed ? 2 : 0);
  const strings = new Writer();
  const offsets = [identity.manufacturer, identity.product, identity.serial].map((text) => {
    if (text === '') return 0;
    const offset = fixedBytes + strings.length;
    strings.bytes(toUtf8(text)).u8(0);
    return offset;
  });

  const record = new Writer().u16(fixedBytes + strings.length).u32(id);
  record.u16(identity.usbVersion);
  record.u8(identity.deviceClass).u8(identity.deviceSubclass).u8(identity.deviceProtocol);
  record.u16(identity.vendorId).u16(identity.productId).u16(identity.deviceVersion);
  for (const offset of offsets) record.u16(offset);
  record.u16(id); // The port, which WebUSB does not tell.
  if (withSpeed) record.u16(SPEEDS[identity.speed]);
  return record.bytes(strings.finish()).finish();
}

/** Fails the device until it is attached anew. Success needs no reply. */
export const refusalReply = (kind: DeviceRequest['kind'], id: number, why: keyof typeof REFUSALS) =>
  frame(CODES[kind], new Writer().u8(REFUSALS[why]).u32(id).finish());

export type TransferHeader = Pick<Transfer, 'handle' | 'direction' | 'setup' | 'length'>;

/** VRDEUSBREQREAPURBBODY. One record a message: after a cancelled one, the host would misread the next. */
export function completionReply(id: number, transfer: TransferHeader, outcome: Outcome): Uint8Array {
  const setup = transfer.setup ? [transfer.setup] : [];
  const isRead = transfer.direction === 'in';
  const data = isRead && outcome.status === 'ok' ? [...setup, outcome.data] : [];
  const length = isRead ? totalLength(data) : totalLength(setup) + outcome.written;
  const header = new Writer().u32(id).u8(LAST_RECORD).u8(ERRORS[outcome.status]);
  return frame(CODES.reap, header.u32(transfer.handle).u32(length).finish(), ...data);
}

const totalLength = (parts: readonly Uint8Array[]) => parts.reduce((sum, part) => sum + part.length, 0);

function frame(code: number, ...body: Uint8Array[]): Uint8Array {
  const length = 1 + totalLength(body);
  const message = new Writer(4 + length).u32(length).u8(code);
  for (const part of body) message.bytes(part);
  return message.finish();
}
