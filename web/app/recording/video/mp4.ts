import { concat } from '../../../../protocol/bytes/arrays.ts';
import { toUtf8 } from '../../../../protocol/bytes/text.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import type { Size } from '../../../../protocol/screen/geometry.ts';

// ISO/IEC 14496-12, as far as one H.264 track without reordered frames needs it. Times are in milliseconds.

export interface Sample {
  readonly at: number;
  readonly isKey: boolean;
  readonly data: Uint8Array<ArrayBuffer>;
}

export interface Track extends Size {
  readonly durationMs: number;
  /** The encoder's AVCDecoderConfigurationRecord. */
  readonly configuration: Uint8Array;
  readonly samples: readonly Sample[];
}

const TIMESCALE = 1000;
const BOX_HEAD_BYTES = 8;
/** In 16.16 fixed point. */
const ONE = 0x10000;
const IDENTITY = [ONE, 0, 0, 0, ONE, 0, 0, 0, 0x40000000];
const UNDETERMINED_LANGUAGE = 0x55c4;
const ENABLED_AND_IN_MOVIE = 3;
const IN_THIS_FILE = 1;

const zeros = (count: number) => new Uint8Array(count);
const u16s = (values: number[]) => values.reduce((out, value) => out.u16be(value), new Writer()).finish();
const u32s = (values: number[]) => values.reduce((out, value) => out.u32be(value), new Writer()).finish();
const head = (type: string, bodyBytes: number) => concat(u32s([BOX_HEAD_BYTES + bodyBytes]), toUtf8(type));

function box(type: string, ...parts: Uint8Array[]): Uint8Array {
  const body = concat(...parts);
  return concat(head(type, body.length), body);
}

/** Its first field is the version, 0, and the flags. */
const fullBox = (type: string, flags: number, ...parts: Uint8Array[]) => box(type, u32s([flags]), ...parts);
const table = (type: string, rows: number[][]) => fullBox(type, 0, u32s([rows.length]), u32s(rows.flat()));

/** The index comes first, so that a player can begin before the whole file has come. */
export function toMp4(track: Track): Blob {
  const type = box('ftyp', toUtf8('isom'), u32s([0]), toUtf8('isomavc1mp41'));
  const data = track.samples.map((sample) => sample.data);
  const dataBytes = data.reduce((sum, { length }) => sum + length, 0);
  const firstOffset = type.length + movie(track, 0).length + BOX_HEAD_BYTES;
  const start = concat(type, movie(track, firstOffset), head('mdat', dataBytes));
  return new Blob([start, ...data], { type: 'video/mp4' });
}

function movie(track: Track, firstOffset: number): Uint8Array {
  const { width, height, durationMs } = track;
  const noDates = zeros(8);
  const [id, rate, volume] = [1, u32s([ONE]), u16s([0x100])];
  const time = concat(noDates, u32s([TIMESCALE, durationMs]));
  const placement = u32s([...IDENTITY, width * ONE, height * ONE]);
  const information = box(
    'minf',
    fullBox('vmhd', 1, zeros(8)),
    box('dinf', fullBox('dref', 0, u32s([1]), fullBox('url ', IN_THIS_FILE))),
    sampleTable(track, firstOffset),
  );
  return box(
    'moov',
    fullBox('mvhd', 0, time, rate, volume, zeros(10), u32s(IDENTITY), zeros(24), u32s([id + 1])),
    box(
      'trak',
      fullBox('tkhd', ENABLED_AND_IN_MOVIE, noDates, u32s([id, 0, durationMs]), zeros(16), placement),
      box(
        'mdia',
        fullBox('mdhd', 0, time, u16s([UNDETERMINED_LANGUAGE, 0])),
        fullBox('hdlr', 0, zeros(4), toUtf8('vide'), zeros(12), toUtf8('Screen\0')),
        information,
      ),
    ),
  );
}

/** Each sample is a chunk of its own. */
function sampleTable({ width, height, durationMs, configuration, samples }: Track, firstOffset: number) {
  const [dataReference, dotsPerInch, framesPerSample, depth, noColourTable] = [1, 72 * ONE, 1, 24, 0xffff];
  const description = box(
    'avc1',
    concat(zeros(6), u16s([dataReference]), zeros(16), u16s([width, height])),
    concat(u32s([dotsPerInch, dotsPerInch, 0]), u16s([framesPerSample]), zeros(32)),
    u16s([depth, noColourTable]),
    box('avcC', configuration),
  );
  const durations = samples.map(({ at }, index) => [1, (samples[index + 1]?.at ?? durationMs) - at]);
  const keys = samples.flatMap(({ isKey }, index) => (isKey ? [[index + 1]] : []));
  const sizes = samples.map(({ data }) => data.length);
  const offsets = [[firstOffset]];
  for (const size of sizes.slice(0, -1)) offsets.push([offsets.at(-1)![0]! + size]);
  return box(
    'stbl',
    fullBox('stsd', 0, u32s([1]), description),
    table('stts', durations),
    table('stss', keys),
    table('stsc', [[1, 1, 1]]),
    fullBox('stsz', 0, u32s([0, sizes.length]), u32s(sizes)),
    table('stco', offsets),
  );
}
