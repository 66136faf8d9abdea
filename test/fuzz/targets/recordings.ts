import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import {
  aboutField,
  encodeBody,
  encodeEntry,
  endField,
  Kind,
  PREAMBLE,
} from '../../../protocol/recording/format.ts';
import { readOutline } from '../../../protocol/recording/outline.ts';
import { Player } from '../../../web/app/recording/player.ts';
import { bytes, u16, u32 } from './bytes.ts';
import { frameDecoder, frameSeeds } from './pictures.ts';

/** Each message is a kind, a time and a body. The checksum is made here, as anyone who forges a file can. */
const fileOf = (entries) =>
  bytes(
    PREAMBLE,
    ...entries.map((entry) =>
      entry.length < 5
        ? entry
        : encodeEntry({ kind: entry[0], at: entry.readUInt32LE(1), body: entry.subarray(5) }),
    ),
  );

function entries() {
  const about = encodeBody(aboutField, { startedAt: 1.7e12, machine: { id: 'vm', name: 'VM' }, monitor: 1 });
  const [keyFrame, frame] = frameSeeds();
  const list = [
    bytes([Kind.about], u32(0), about),
    bytes([Kind.keyFrame], u32(0), keyFrame),
    bytes([Kind.pointer], u32(5), u16(1, 2)),
    bytes([Kind.frame], u32(20), frame),
    bytes([Kind.keyFrame], u32(40), keyFrame),
  ];
  const keyFrames = [1, 4].map((index) => ({
    at: list[index].readUInt32LE(1),
    offset: fileOf(list.slice(0, index)).length,
  }));
  return [
    ...list,
    bytes([Kind.end], u32(50), encodeBody(endField, { keyFrames, offset: fileOf(list).length })),
  ];
}

/** Seeks about, and then plays to the end, as the page does. */
async function play(file, allow) {
  async function read(offset, length) {
    if (offset < 0 || length < 0) throw new RangeError(`${length} bytes are read at ${offset}`);
    return file.subarray(offset, offset + length);
  }
  const { about, bytes: size, durationMs, keyFrames } = await readOutline({ size: file.length, read });
  new Date(about.startedAt).toISOString();
  if (keyFrames.length === 0) return;

  const show = frameDecoder(allow);
  const player = new Player({ size, durationMs, keyFrames, read }, async (frames) => frames.forEach(show));
  async function step(done) {
    await done;
    if (player.failure.value) throw player.failure.value;
  }
  for (const ms of [durationMs, 0]) await step(player.seek(ms));
  player.play();
  while (player.playing.value) await step(player.advance(durationMs / 3 + 1));
}

const refusals = [FailureError, ProtocolError];

export const recordingTargets = {
  'recording-file': {
    refusals,
    seededRuns: 80,
    seeds: () => [[fileOf(entries())]],
    run: (input, allow) => play(bytes(...input), allow),
  },
  'recording-entries': {
    refusals,
    seededRuns: 80,
    seeds: () => [entries(), entries().slice(0, -1)],
    run: (input, allow) => play(fileOf(input), allow),
  },
};
