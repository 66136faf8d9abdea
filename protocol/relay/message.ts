import { Reader } from '../bytes/reader.ts';
import { Writer } from '../bytes/writer.ts';
import { type Fields, record, type ValuesOf } from './fields.ts';

/** The WebSocket subprotocol. Its number changes when an older peer could no longer follow. */
export const RELAY_PROTOCOL = 'vrdp-web.v1';

/** A browser cannot give a WebSocket a header, so it offers a bearer token as a second subprotocol. */
export const BEARER_PROTOCOL_PREFIX = 'vrdp-web.bearer.';

/** The largest message that the gateway takes from a viewer. */
export const MAX_VIEWER_MESSAGE_BYTES = 17 * 1024 * 1024;

/**
 * One WebSocket message is a type byte and its fields. A released field never changes. The relay grows by
 * new types and `added` fields, both of which an older peer skips.
 */
export interface Message<T> {
  readonly type: number;
  readonly name: string;
  /** With `reused`, the result is in that writer's memory, and lasts until it is written again. */
  encode(values: T, reused?: Writer): Uint8Array<ArrayBuffer>;
  decode(bytes: Uint8Array): T;
}

export type Payload<M> = M extends Message<infer T> ? T : never;

/**
 * Declares a message. Each feature has sixteen types: 0x00 session, 0x10 picture, 0x20 input,
 * 0x30 clipboard, 0x40 sound and microphone, 0x50 USB, 0x60 guest size, 0x70 serial, 0x80 sharing,
 * 0x90 recording, 0xb0 screen text, 0xc0 files.
 */
export function message<F extends Fields>(type: number, name: string, fields: F): Message<ValuesOf<F>> {
  const body = record(fields);
  return {
    type,
    name,
    encode(values, reused) {
      const writer = (reused?.clear() ?? new Writer()).u8(type);
      body.write(writer, values);
      return writer.finish();
    },
    decode: (bytes) => body.read(new Reader(bytes.subarray(1), `${name} message`)),
  };
}
