import { expect, test } from 'vitest';
import { encodeBody, encodeEntry, endField, Kind } from '../../../protocol/recording/format.ts';
import { readOutline } from '../../../protocol/recording/outline.ts';
import { drawn } from '../../support/pictures.ts';
import { Camera, fileOf, sourceOf } from '../../support/screen-recordings.ts';

const camera = new Camera();
for (const at of [0, 1000])
  camera.shoot(
    at,
    drawn({ width: 8, height: 8 }, () => at),
    { keyFrame: true },
  );
const file = fileOf(camera.entries, 2000);
const offset = Buffer.from(file).readUInt32LE(file.length - 8);

test.each([
  ['out of order', ([first, second]) => [second, first]],
  ['twice the same', ([first]) => [first, first]],
  ['inside the header', ([first, second]) => [{ ...first, offset: first.offset - 1 }, second]],
  ['past the end', ([first, second]) => [first, { ...second, offset: 2 ** 31 }]],
])('an index whose key frames are %s is rebuilt from the entries', async (_, forge) => {
  const { keyFrames } = await readOutline(sourceOf(file));
  const body = encodeBody(endField, { keyFrames: forge(keyFrames), offset });
  const forged = Buffer.concat([file.subarray(0, offset), encodeEntry({ kind: Kind.end, at: 2000, body })]);
  expect(await readOutline(sourceOf(forged))).toMatchObject({ keyFrames, ended: true, durationMs: 2000 });
});
