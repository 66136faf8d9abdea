import fc from 'fast-check';
import { expect, test } from 'vitest';
import { History } from '../../../protocol/serial/history.ts';
import { outputMessage } from '../../../protocol/serial/messages.ts';

test('keeps exactly the latest bytes, however they come', () => {
  const pieces = fc.array(fc.uint8Array({ maxLength: 40, size: 'max' }));
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 32 }),
      pieces,
      fc.nat(),
      fc.nat(50),
      (capacity, pieces, at, limit) => {
        const history = new History(capacity);
        for (const piece of pieces) history.append(piece);
        const all = pieces.flatMap((piece) => [...piece]);
        const from = history.start + (at % (history.end - history.start + 1));
        expect([history.start, history.end]).toEqual([Math.max(0, all.length - capacity), all.length]);
        expect([...history.read(from, limit)]).toEqual(all.slice(from, from + limit));
      },
    ),
    { seed: 1 },
  );
});

test('begins a replay at a line, or else at a character', () => {
  const replay = (text, count) => {
    const history = new History(64);
    history.append(Buffer.from(text));
    return Buffer.from(history.read(history.startOfLast(count), 64)).toString();
  };
  expect(replay('one\ntwo', 64)).toBe('one\ntwo');
  expect(replay('\x1b[31mone\ntwo', 9)).toBe('two');
  expect(replay('€€€', 8)).toBe('€€');
});

test('carries a position beyond 4 GiB', () => {
  const start = 2 ** 40 + 5;
  expect(
    outputMessage.decode(outputMessage.encode({ start, answer: true, data: new Uint8Array() })).start,
  ).toBe(start);
});
