import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fromHex } from '../../../protocol/bytes/arrays.ts';
import { Writer } from '../../../protocol/bytes/writer.ts';
import { Display } from '../../../protocol/rdp/graphics/display.ts';
import { decodePlanar } from '../../../protocol/rdp/graphics/planar.ts';
import { decodeRle } from '../../../protocol/rdp/graphics/rle.ts';
import { BLACK, Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import { seededRandom, wrongPixels } from '../../support/pictures.ts';
import { sharedIsMissing, sharedPath } from '../../support/shared.ts';

const bytes = (hex) => fromHex(hex.replaceAll(' ', ''));

/** Rows in the order of the wire, a hex digit pair to each 8-bit pixel. */
function rle(hex, width, height) {
  const tile = new Framebuffer({ width, height });
  tile.fill(tile.bounds, 0x77);
  decodeRle(bytes(hex), 1, tile, tile.bounds);
  const rowOf = (y) => Buffer.from(tile.pixels.subarray(y * width, (y + 1) * width)).toString('hex');
  return Array.from({ length: height }, (_, row) => rowOf(height - 1 - row)).join(' ');
}

describe('interleaved RLE', () => {
  it.skipIf(sharedIsMissing)("decodes IronRDP's vectors", () => {
    const read = (name) => readFileSync(sharedPath('rdp', 'rle-16bpp', name));
    const names = readdirSync(sharedPath('rdp', 'rle-16bpp')).filter((name) =>
      name.endsWith('-compressed.bin'),
    );
    expect(names).toHaveLength(12);
    for (const name of names) {
      const tile = new Framebuffer({ width: 64, height: 64 });
      decodeRle(read(name), 2, tile, tile.bounds);
      const bottomUp = Uint16Array.from(
        tile.pixels,
        (_, at) => tile.pixels[(63 - (at >> 6)) * 64 + (at & 63)],
      );
      expect(Buffer.from(bottomUp.buffer).equals(read(name.replace('-comp', '-decomp'))), name).toBe(true);
    }
  });

  it.each([
    ['background, black on the first row', '02 82 0a0b 04', '00000a0b 00000a0b'],
    ['a foreground pixel between two background runs', '64 0f 02 02', '0f0f0f0f 0f0ff00f'],
    ['no such pixel across the end of the first row', '04 04', '00000000 00000000'],
    ['foreground, set and kept', 'c2 11 22 24', '11111111 00000000'],
    ['a masked image over two rows', '64 01 40 03 05', '01010101 fe01fe01'],
    ['a masked image that sets its colour', 'd1 07 a5', '07000700 00070007'],
    ['the two fixed masks', 'f9 fa', 'ffff000000000000 00ffff0000000000'],
    ['dithering across a row', 'e3 0102 fd fe', '01020102 0102ff00'],
    ['long forms', 'f4 0200 0102 f3 0200 09 f0 0100 f1 0100 f6 0100 03 f2 0100 01', '01020909 01fd0a0a'],
    ['a stream that ends early', '63 01', '01010100 00000000'],
    ['more long forms', 'f8 0200 0506 f7 0400 30 09', '05060506 35060536'],
  ])('decodes %s', (_, stream, rows) => {
    expect(rle(stream, rows.indexOf(' ') / 2, 2)).toBe(rows);
  });

  it('adds 32 or 16 to a length that has a byte of its own', () => {
    expect(rle('60 01 07 c0 00 03', 49, 1)).toBe('07'.repeat(33) + '03'.repeat(16));
  });

  it.each([
    ['69 01', 'more pixels'],
    ['88 0102', 'ends within a run'],
    ['f0 08', 'ends within a run'],
    ['a0', 'code 160 does not exist'],
  ])('refuses %s', (stream, problem) => {
    expect(() => rle(stream, 4, 2)).toThrow(problem);
  });
});

describe('the planar codec', () => {
  function planar(hex, width, height) {
    const tile = new Framebuffer({ width, height });
    decodePlanar(bytes(hex), tile, tile.bounds);
    return [...tile.pixels];
  }

  it('reads raw planes, with and without alpha', () => {
    const pixels = [rgb(2, 4, 6), rgb(1, 3, 5)];
    expect(planar('20 0102 0304 0506 00', 1, 2)).toEqual(pixels);
    expect(planar('00 ffff 0102 0304 0506 00', 1, 2)).toEqual(pixels);
  });

  it('reads runs, and differences of both signs', () => {
    const plane = '13 0a 40 02 01 00 06';
    const greys = (...levels) => levels.map((level) => rgb(level, level, level));
    expect(planar(`30 ${plane.repeat(3)}`, 4, 2)).toEqual(greys(11, 9, 10, 13, 10, 10, 10, 10));
    expect(planar(`30 ${'10 05 21 12'.repeat(3)}`, 52, 1)).toEqual(greys(...Array(52).fill(5)));
  });

  it('refuses a run past its row', () => {
    expect(() => planar('30 15 0a', 4, 1)).toThrow('longer than its row');
  });
});

describe('the display', () => {
  function activeDisplay(depth = 24, size = { width: 4, height: 2 }) {
    const seen = { damage: [], pointers: [] };
    seen.display = new Display({
      resized: (screen, catchUp) => Object.assign(seen, { screen, catchUp }),
      frameEnded: () => seen.damage.push('end'),
      damaged: (rect) => seen.damage.push(rect),
      pointerChanged: (shape) => seen.pointers.push(shape),
    });
    seen.display.activate(size, depth);
    seen.receive = (header, body) =>
      seen.display.fastPath(new Writer().u8(header).u16(body.length).bytes(body).finish());
    seen.update = (header, body) => {
      seen.receive(header, body);
      seen.catchUp();
    };
    return seen;
  }

  function bitmap([left, top, right, bottom], [width, height], depth, flags, hex) {
    const fields = [1, 1, left, top, right, bottom, width, height, depth, flags, bytes(hex).length];
    return fields
      .reduce((out, field) => out.u16(field), new Writer())
      .bytes(bytes(hex))
      .finish();
  }

  it('clips a bitmap to its destination and to the screen', () => {
    const { update, screen, damage } = activeDisplay();
    update(1, bitmap([3, 1, 5, 2], [4, 2], 24, 0x401, '68 030201'));
    expect([...screen.pixels]).toEqual([...Array(7).fill(BLACK), rgb(1, 2, 3)]);
    expect(damage).toEqual([{ x: 3, y: 1, width: 1, height: 1 }]);
  });

  it('skips a compression header, and joins fragments', () => {
    const { update, screen } = activeDisplay(16);
    const whole = bitmap([0, 0, 3, 1], [4, 2], 16, 1, '0000 0300 0800 1000 68 00f8');
    update(0x21, whole.subarray(0, 5));
    update(0x31, whole.subarray(5, 20));
    update(0x11, whole.subarray(20));
    expect([...screen.pixels]).toEqual(Array(8).fill(rgb(255, 0, 0)));
    expect(() => update(0x11, whole)).toThrow('never began');
  });

  it('never decodes a bitmap that is covered before anyone looks, and says where a frame ends', () => {
    const { receive, catchUp, screen, damage } = activeDisplay(24, { width: 64, height: 64 });
    receive(1, bitmap([0, 0, 3, 1], [4, 2], 24, 0x401, 'a0'));
    for (const y of [0, 1]) receive(1, bitmap([0, y, 3, y], [4, 1], 24, 0x401, '64 030201'));
    catchUp();
    expect([screen.pixels[0], screen.pixels[64]]).toEqual([rgb(1, 2, 3), rgb(1, 2, 3)]);
    expect(damage.map((each) => each.height ?? each)).toEqual([2, 'end', 1, 1]);
  });

  it('ends in the same picture whenever it is looked at', () => {
    const random = seededRandom(1);
    const size = { width: 24, height: 24 };
    const [lazy, expected] = [activeDisplay(24, size), new Framebuffer(size)];
    for (let i = 0; i < 5000; i++) {
      const [x, y, width, height] = [random(3) * 4, random(12), 4 + random(3) * 4, 1 + random(12)];
      const run = Buffer.of(0xf3, width * height, 0, 0, i >> 8, i).toString('hex');
      lazy.receive(1, bitmap([x, y, x + width - 1, y + height - 1], [width, height], 24, 0x401, run));
      expected.fill({ x, y, width, height }, rgb(i & 255, i >> 8, 0));
      if (random(20) > 0) continue;
      lazy.catchUp();
      expect(wrongPixels(lazy.screen, expected)).toBe(0);
    }
  });

  it('fills an OpaqueRect inside its bounds, and repeats it from deltas', () => {
    const { update, screen } = activeDisplay();
    update(0, bytes('0100 0d 0a 7c 0f 0100 0000 0200 0000 0400 0200 010203'));
    update(0, bytes('0100 15 10 f0 ff 01 fe 01 09'));
    const [first, second] = [rgb(1, 2, 3), rgb(9, 2, 3)];
    expect([...screen.pixels]).toEqual([BLACK, first, first, BLACK, second, BLACK, BLACK, BLACK]);
  });

  it('shows a 24-bit pointer through its mask, and hides it', () => {
    const { update, pointers } = activeDisplay();
    update(9, bytes('0000 0900 0000 0200 0100 0200 0600 030201 000000 4000'));
    update(5, []);
    expect(pointers[0]).toEqual({
      width: 2,
      height: 1,
      hotspot: { x: 1, y: 0 },
      rgba: bytes('010203ff 00000000'),
    });
    expect(pointers[1].rgba.every((byte) => byte === 0)).toBe(true);
  });

  it.each([
    ['a vast bitmap', 1, bitmap([0, 0, 3, 1], [9000, 9000], 24, 0x401, '00'), 'has over'],
    ['a short raw bitmap', 1, bitmap([0, 0, 3, 1], [4, 2], 24, 0, '00'), 'raw bitmap: needs 24 bytes'],
    ['an unknown depth', 1, bitmap([0, 0, 3, 1], [4, 2], 12, 0, '00'), '12 bits'],
    ['a vast pointer', 9, bytes('0000 0000 0000 ffff ffff 0000 0000'), 'pixels a side'],
    ['an order that was not offered', 0, bytes('0100 09 0d'), 'order 13'],
  ])('refuses %s', (_, code, body, problem) => {
    expect(() => activeDisplay().update(code, body)).toThrow(problem);
  });
});
