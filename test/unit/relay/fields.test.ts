import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import {
  added,
  bytes,
  flag,
  i16,
  list,
  namesOf,
  oneOf,
  optional,
  record,
  text,
  u32,
} from '../../../protocol/relay/fields.ts';
import { message } from '../../../protocol/relay/message.ts';

const sample = message(0xee, 'sample', {
  count: u32,
  shade: oneOf(['light', 'dark']),
  note: optional(text(64)),
  items: list(record({ step: i16, on: flag, data: bytes(8) }), 3),
});
const values = fc.record({
  count: fc.nat(0xffffffff),
  shade: fc.constantFrom('light', 'dark'),
  note: fc.option(fc.string({ unit: 'binary', maxLength: 16 }), { nil: undefined }),
  items: fc.array(
    fc.record({
      step: fc.integer({ min: -32768, max: 32767 }),
      on: fc.boolean(),
      data: fc.uint8Array({ maxLength: 8 }),
    }),
    { maxLength: 3 },
  ),
});

describe('a relay message', () => {
  it('comes back as it was, also with fields that a later version has appended', () => {
    const property = fc.property(values, (each) => {
      expect(sample.decode(Uint8Array.of(...sample.encode(each), 7))).toEqual(each);
    });
    fc.assert(property, { seed: 1 });
  });

  it('that has gained a field is still read from an older peer', () => {
    const older = message(0xee, 'older', { count: u32 });
    const newer = message(0xee, 'newer', {
      count: u32,
      shades: added(namesOf(['light', 'dark']), ['light']),
    });
    expect(newer.decode(older.encode({ count: 1 }))).toEqual({ count: 1, shades: ['light'] });
    expect(newer.decode(newer.encode({ count: 1, shades: ['dim', 'dark'] })).shades).toEqual(['dark']);
  });

  it('is refused when it is cut short anywhere', () => {
    const property = fc.property(values, fc.nat(), (each, cut) => {
      const encoded = sample.encode(each);
      expect(() => sample.decode(encoded.subarray(0, cut % encoded.length))).toThrow(ProtocolError);
    });
    fc.assert(property, { seed: 1 });
  });

  it('is refused by its claimed length, before anything is allocated', () => {
    const claim = Uint8Array.of(0xee, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff);
    expect(() => sample.decode(claim)).toThrow(
      'sample message: a length of 4294967295 is over the limit of 3',
    );
  });
});
