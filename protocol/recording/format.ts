import { Reader } from '../bytes/reader.ts';
import { toUtf8 } from '../bytes/text.ts';
import { Writer } from '../bytes/writer.ts';
import {
  type Field,
  list,
  optional,
  record,
  text,
  u8,
  u16,
  u32,
  u64,
  type ValueOf,
} from '../relay/fields.ts';
import { crc32 } from './crc32.ts';

// A file is the signature, the version and then entries, which are only ever appended. So any beginning
// of a recording is a recording. Every release must read what earlier ones wrote: see docs/recording.md.

export const FILE_EXTENSION = 'vrdprec';
export const SIGNATURE = toUtf8('VRDPREC\n');
export const FORMAT_VERSION = 1;
export const PREAMBLE = new Writer().bytes(SIGNATURE).u16(FORMAT_VERSION).finish();

/** A reader skips the kinds that it does not know, so a new one needs no new version. */
export const Kind = {
  /** First and once: `aboutField`. */
  about: 1,
  /** A frame message that needs no earlier one. */
  keyFrame: 2,
  frame: 3,
  /** Empty: the recording was still running. */
  tick: 4,
  /** Last, unless the recording was cut off: `endField`. */
  end: 5,
  /** `pointerField`. */
  pointer: 6,
} as const;

export interface Entry {
  readonly kind: number;
  /** Milliseconds since the recording began. */
  readonly at: number;
  readonly body: Uint8Array;
}

/** Kind, time and the body's length. */
export const HEAD_BYTES = 1 + 4 + 4;
const CHECKSUM_BYTES = 4;
/** The largest screen, with no compression at all. */
const MAX_BODY_BYTES = 320 * 1024 * 1024;
export const MAX_NAME_LENGTH = 256;
const MAX_KEY_FRAMES = 1_000_000;

const name = text(MAX_NAME_LENGTH * 3);
const named = record({ id: name, name });

export const aboutField = record({
  /** Milliseconds since 1970. */
  startedAt: u64,
  machine: named,
  monitor: u8,
  /** Absent for a recording by policy. */
  startedBy: optional(named),
});

const keyFrameField = record({ at: u32, offset: u32 });

/** It closes with the entry's own offset, by which a reader finds it from the file's end. */
export const endField = record({ keyFrames: list(keyFrameField, MAX_KEY_FRAMES), offset: u32 });
export const END_POINTER_BYTES = 4 + CHECKSUM_BYTES;

/** Where the guest's pointer was put. */
export const pointerField = record({ x: u16, y: u16 });

export type About = ValueOf<typeof aboutField>;
export type KeyFrame = ValueOf<typeof keyFrameField>;

export function encodeBody<T>(field: Field<T>, value: T): Uint8Array {
  const writer = new Writer();
  field.write(writer, value);
  return writer.finish();
}

export const decodeBody = <T>(field: Field<T>, { body }: Entry): T =>
  field.read(new Reader(body, 'recording'));

export const entryLength = (body: { length: number }): number => HEAD_BYTES + body.length + CHECKSUM_BYTES;

export function encodeEntry({ kind, at, body }: Entry): Uint8Array {
  const writer = new Writer(entryLength(body)).u8(kind).u32(at).u32(body.length).bytes(body);
  return writer.u32(crc32(writer.finish())).finish();
}

/** How long the entry at the start claims to be, unless its head is cut or absurd. */
export function claimedLength(bytes: Uint8Array): number | undefined {
  if (bytes.length < HEAD_BYTES) return undefined;
  const length = new Reader(bytes.subarray(HEAD_BYTES - 4), 'recording').u32();
  return length <= MAX_BODY_BYTES ? entryLength({ length }) : undefined;
}

/** The entries up to the first that is cut or damaged. Their bodies are views. */
export function* entriesIn(bytes: Uint8Array): Generator<Entry> {
  for (let rest = bytes; ; ) {
    const length = claimedLength(rest);
    if (length === undefined || length > rest.length) return;
    const reader = new Reader(rest, 'recording');
    const entry = { kind: reader.u8(), at: reader.u32(), body: reader.bytes(reader.u32()) };
    if (reader.u32() !== crc32(rest.subarray(0, length - CHECKSUM_BYTES))) return;
    yield entry;
    rest = rest.subarray(length);
  }
}
