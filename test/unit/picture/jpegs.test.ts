import { expect, it } from 'vitest';
import { jpeg } from '../../../gateway/channels/picture/jpeg.ts';
import { checkJpegSizes } from '../../../protocol/picture/format/jpegs.ts';
import { photoPicture } from '../../support/pictures.ts';

const photo = photoPicture({ width: 64, height: 40 });
const encoded = jpeg.encode(photo, photo.bounds, 30);
const check =
  (...jpegs) =>
  () =>
    checkJpegSizes({ width: 128, height: 40, jpegs });

it('JPEGs may cover their screen once', () => {
  expect(check(encoded, encoded)).not.toThrow();
  expect(check(encoded, encoded, encoded)).toThrow('larger than its screen');
});

it('a claim of 65535x65535 is refused before a browser allocates it', () => {
  const forged = Buffer.from(encoded);
  forged.writeInt32BE(-1, forged.indexOf('ffc0', 0, 'hex') + 5);
  expect(check(forged)).toThrow('larger than its screen');
});

it('another kind of image is refused', () => {
  expect(check(Buffer.from('GIF89a'))).toThrow('begins like something else');
});
