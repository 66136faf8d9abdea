import { sameBytes } from '../bytes/arrays.ts';
import { Reader } from '../bytes/reader.ts';
import { notARecording, recordingDamaged, recordingTooNew } from '../failures/recording.ts';
import {
  type About,
  aboutField,
  claimedLength,
  decodeBody,
  END_POINTER_BYTES,
  type Entry,
  encodeBody,
  encodeEntry,
  endField,
  entriesIn,
  entryLength,
  FORMAT_VERSION,
  HEAD_BYTES,
  type KeyFrame,
  Kind,
  PREAMBLE,
  SIGNATURE,
} from './format.ts';

const SCAN_BYTES = 256 * 1024;
/** The year 10000. A date much later cannot be shown at all. */
const LATEST_START = 253_402_300_800_000;

/** A recording's bytes, wherever they are. */
export interface RecordingSource {
  readonly size: number;
  /** Gives fewer bytes at the end. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

/** What a list and a player need to know of a recording. Writing it and reading it build the same. */
export class Outline {
  readonly about: About;
  keyFrames: KeyFrame[] = [];
  durationMs = 0;
  /** Up to the end of the last whole entry. */
  bytes = PREAMBLE.length;
  ended = false;

  constructor(about: About) {
    this.about = about;
  }

  add({ kind, at, body }: Entry): void {
    if (kind === Kind.keyFrame) this.keyFrames.push({ at, offset: this.bytes });
    this.ended = kind === Kind.end;
    this.durationMs = Math.max(this.durationMs, at);
    this.bytes += entryLength(body);
  }

  aboutEntry(): Entry {
    return { kind: Kind.about, at: 0, body: encodeBody(aboutField, this.about) };
  }

  endEntry(at: number): Entry {
    return {
      kind: Kind.end,
      at,
      body: encodeBody(endField, { keyFrames: this.keyFrames, offset: this.bytes }),
    };
  }

  /** Adds the entry, and returns the bytes to append to the file. */
  append(entry: Entry): Uint8Array {
    this.add(entry);
    return encodeEntry(entry);
  }
}

/** Reads the two ends of a finished recording, and the whole of one that was cut off. */
export async function readOutline(source: RecordingSource): Promise<Outline> {
  checkPreamble(await source.read(0, PREAMBLE.length));
  const [first] = await readEntries(source, PREAMBLE.length);
  const about = first?.kind === Kind.about ? decodeBody(aboutField, first) : undefined;
  if (!first || !about || about.startedAt >= LATEST_START) {
    throw recordingDamaged.error();
  }
  const outline = new Outline(about);
  outline.add(first);
  return readOn(source, outline);
}

/** Adds what a recording has gained since its outline was read. */
export async function readOn(source: RecordingSource, outline: Outline): Promise<Outline> {
  if (await readEnd(source, outline)) return outline;
  for (;;) {
    const entries = await readEntries(source, outline.bytes, SCAN_BYTES);
    if (entries.length === 0) return outline;
    for (const entry of entries) outline.add(entry);
  }
}

function checkPreamble(bytes: Uint8Array): void {
  const signature = bytes.subarray(0, SIGNATURE.length);
  if (!sameBytes(signature, SIGNATURE.subarray(0, signature.length))) {
    throw notARecording.error();
  }
  if (bytes.length < PREAMBLE.length) return;
  const version = new Reader(bytes.subarray(SIGNATURE.length), 'recording').u16();
  if (version > FORMAT_VERSION) {
    throw recordingTooNew.error({ version, latest: FORMAT_VERSION });
  }
}

/** The entry at `offset` if it is whole, and any others within `atLeast` bytes. */
async function readEntries(source: RecordingSource, offset: number, atLeast = HEAD_BYTES): Promise<Entry[]> {
  const bytes = await source.read(offset, atLeast);
  const length = claimedLength(bytes);
  if (length === undefined || offset + length > source.size) return [];
  return [...entriesIn(length > bytes.length ? await source.read(offset, length) : bytes)];
}

async function readEnd(source: RecordingSource, outline: Outline): Promise<boolean> {
  const offset = new Reader(await source.read(source.size - END_POINTER_BYTES, 4), 'recording').u32();
  if (offset < outline.bytes || offset >= source.size) return false;
  const [end] = await readEntries(source, offset);
  if (end?.kind !== Kind.end || offset + entryLength(end.body) !== source.size) return false;
  const { keyFrames } = decodeBody(endField, end);
  // A player reads from each key frame to the next, so they must lie in order among the entries.
  const borders = [outline.bytes - 1, ...keyFrames.map((keyFrame) => keyFrame.offset), offset];
  if (borders.some((border, index) => index > 0 && border <= borders[index - 1]!)) return false;
  outline.keyFrames = [...keyFrames];
  outline.bytes = offset;
  outline.add(end);
  return true;
}
