import { readFileSync } from 'node:fs';
import { crc32 as zlibCrc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { crc32 } from '../../../protocol/recording/crc32.ts';
import { entriesIn, entryLength, Kind, PREAMBLE } from '../../../protocol/recording/format.ts';
import { KeyFrameRule } from '../../../protocol/recording/key-frames.ts';
import { readOutline } from '../../../protocol/recording/outline.ts';
import { rgb } from '../../../protocol/screen/framebuffer.ts';
import { Player } from '../../../web/app/recording/player.ts';
import { drawn, readPng, wrongPixels } from '../../support/pictures.ts';
import { Camera, fileOf, openRecording, sourceOf } from '../../support/screen-recordings.ts';

const sample = (name) => new URL(`samples/${name}`, import.meta.url);

/** Six screens, one a second, with a key frame at every third. */
const screens = Array.from({ length: 6 }, (_, n) =>
  drawn({ width: 32, height: 8 }, (x) => rgb(x < n * 4 ? 255 : 0, n, 9)),
);
const camera = new Camera();
for (const [n, screen] of screens.entries()) camera.shoot(n * 1000 + 10, screen, { keyFrame: n % 3 === 0 });
const file = fileOf(camera.entries, 6000);

const entryEnds = [];
for (const { body } of entriesIn(file.subarray(PREAMBLE.length))) {
  entryEnds.push((entryEnds.at(-1) ?? PREAMBLE.length) + entryLength(body));
}
const [aboutEnd, ...frameEnds] = entryEnds.slice(0, -1);

async function open(bytes, changes = {}) {
  const opened = await openRecording(bytes);
  const player = new Player({ ...opened.source, ...changes }, opened.paint);
  const shown = () => screens.findIndex((screen) => wrongPixels(opened.sink.picture, screen) === 0);
  return { ...opened, player, shown };
}

// Never make this sample anew: it stands for the files that people already have. It uses every picture command.
test('plays a file of version 1', async () => {
  const { outline, player, sink } = await open(readFileSync(sample('version-1.vrdprec')));
  expect(outline).toMatchObject({ durationMs: 6000, ended: true, keyFrames: [{ at: 20 }, { at: 2000 }] });
  expect(outline.about).toEqual({
    startedAt: Date.UTC(2026, 0, 2, 3, 4, 5),
    machine: { id: 'web', name: 'Wëb 01' },
    monitor: 2,
    startedBy: { id: 'user:1', name: 'Zoë' },
  });
  const JPEG_ERROR = 48;
  for (const [at, tolerance] of [
    [4000, 0],
    [2200, JPEG_ERROR],
    [1000, 0],
  ]) {
    await player.seek(at);
    expect(wrongPixels(sink.picture, readPng(sample(`version-1-at-${at}.png`)), tolerance), `at ${at}`).toBe(
      0,
    );
  }
  expect(player.pointer.value).toEqual({ x: 100, y: 50 });
});

test('a file that is cut at any byte plays up to the cut, with or without zeros after it', async () => {
  for (let cut = 0; cut < file.length; cut++) {
    for (const padding of [0, 64]) {
      const bytes = Buffer.concat([file.subarray(0, cut), Buffer.alloc(padding)]);
      const holds = (end) => bytes.subarray(0, end).equals(file.subarray(0, end));
      if (!holds(aboutEnd)) {
        await expect(readOutline(sourceOf(bytes))).rejects.toThrow(FailureError);
        continue;
      }
      const { outline, player, shown } = await open(bytes);
      const frames = frameEnds.filter(holds).length;
      expect(outline.ended).toBe(holds(file.length));
      expect(outline.keyFrames).toHaveLength(Math.ceil(frames / 3));
      if (frames === 0) continue;
      await player.seek(Number.POSITIVE_INFINITY);
      expect([shown(), player.damaged.value], `cut at ${cut}`).toEqual([frames - 1, false]);
    }
  }
});

test('a damaged byte costs the rest of its segment, and is reported', async () => {
  for (let at = aboutEnd; at < frameEnds[2]; at++) {
    const { player, shown } = await open(file.with(at, file[at] ^ 0x10));
    await player.seek(2500);
    expect([shown(), player.damaged.value]).toEqual([frameEnds.findIndex((end) => at < end) - 1, true]);
    await player.seek(4500);
    expect([shown(), player.damaged.value]).toEqual([4, false]);
  }
});

test('refuses other files and newer versions, and skips entries that it does not know', async () => {
  await expect(readOutline(sourceOf(readFileSync(sample('version-1-at-1000.png'))))).rejects.toThrow(
    /not a vrdp-web/,
  );
  await expect(readOutline(sourceOf(file.with(8, 2)))).rejects.toThrow(/version 2/);
  const unknown = { kind: Math.max(...Object.values(Kind)) + 1, at: 20, body: Uint8Array.of(1, 2, 3) };
  const { player, shown } = await open(fileOf(camera.entries.toSpliced(1, 0, unknown), 6000));
  await player.seek(2500);
  expect(shown()).toBe(2);
});

test("the checksum is zlib's", () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => crc32(bytes) === zlibCrc32(bytes)),
    { seed: 1 },
  );
});

test('any series of seeks shows the screen of its last moment', async () => {
  const seeks = fc.array(fc.tuple(fc.integer({ min: -100, max: 6100 }), fc.boolean()), { minLength: 1 });
  const property = fc.asyncProperty(seeks, async (steps) => {
    const { player, shown } = await open(file);
    let last;
    for (const [ms, waits] of steps) {
      last = player.seek(ms);
      if (waits) await last;
    }
    await last;
    expect(shown()).toBe(Math.max(0, Math.min(5, Math.floor((steps.at(-1)[0] - 10) / 1000))));
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test('plays at its speed, decodes each frame once, stops at the end and begins again', async () => {
  const { player, shown, sink } = await open(file);
  await player.advance(500);
  expect(player.position.value).toBe(0);
  player.speed.value = 4;
  player.play();
  const seen = [];
  while (player.playing.value) seen.push(await player.advance(250).then(shown));
  expect(seen).toEqual([0, 1, 2, 3, 4, 5]);
  expect(sink.frames).toHaveLength(6);
  player.play();
  await expect.poll(shown).toBe(0);
});

test('a seek reads one segment, and one that fails can be tried again', async () => {
  const reads = [];
  const read = async (offset, length) => {
    if (reads.push([offset, offset + length]) === 1) throw new Error('offline');
    return file.subarray(offset, offset + length);
  };
  const { player, shown } = await open(file, { read });
  await player.seek(4500);
  expect(player.failure.value.message).toBe('offline');
  await player.seek(4500);
  expect([shown(), player.failure.value]).toEqual([4, undefined]);
  expect(reads).toEqual(Array(2).fill([frameEnds[2], file.length]));
});

test.each([
  ['typing', 100, 200, [], 300],
  ['scrolling', 5000, 2_000_000, [], 30],
  ['photographs', 100_000, 500_000, [], 20],
  ['video', 50_000, 500_000, [new Uint8Array()], 15],
])('a key frame is due after a bounded amount of %s', (_, bytes, pixels, jpegs, expected) => {
  const rule = new KeyFrameRule();
  rule.keyFrame(400_000);
  let frames = 0;
  for (; !rule.due; frames++) rule.frame(bytes, pixels, { jpegs });
  expect(frames).toBe(expected);
});
