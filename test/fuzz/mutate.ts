/** An input is a list of messages: packets, the pieces of a stream, or files. */
const MAX_INPUT_BYTES = 256 * 1024;
const MAX_MESSAGES = 400;

const EDGES = [0, 1, 2, 4, 8, 16, 32, 64, 127, 128, 255, 256, 384, 1024, 4096, 8192, 8193];
const WIDE_EDGES = [0x7fff, 0x8000, 0xffff, 0x10000, 0xffffff, 0x7fffffff, 0x80000000, 0xffffffff];
const WORDS = [
  ...'"\'\\\n\r\t\0 :=,-[]{}<>&*!#|?%\u00a0\ufeff',
  ...[
    '__proto__',
    'constructor',
    'toString',
    '<<: ',
    '&a ',
    '*a',
    '<![CDATA[',
    '<!DOCTYPE a [',
    '&#x110000;',
  ],
].map((word) => Buffer.from(word));

export const sizeOf = (input) => input.reduce((sum, message) => sum + message.length, 0);

/** Makes new inputs from known ones. `random(n)` gives a whole number below n. */
export function mutator(random) {
  const pick = (list) => list[random(list.length)];
  // Headers decide more than the data behind them.
  const place = (bytes) => random(Math.min(bytes.length, random(2) ? 96 : Infinity) + 1);
  const span = (bytes, at = place(bytes)) => bytes.subarray(at, at + 1 + random(pick([2, 8, 32, 256])));
  const replace = (bytes, at, count, part) =>
    Buffer.concat([bytes.subarray(0, at), part, bytes.subarray(at + count)]);
  const insert = (bytes, part) => replace(bytes, place(bytes), 0, part);
  const overwrite = (bytes, part, at = place(bytes)) => replace(bytes, at, part.length, part);
  const repeated = (part) =>
    Buffer.alloc(part.length * (1 + random(pick([4, 4, 64, 64, 1024, 16_384]))), part);

  function number() {
    const value = pick(random(2) ? EDGES : WIDE_EDGES);
    const bytes = Buffer.from(Uint32Array.of(value).buffer).subarray(0, pick([1, 2, 2, 4]));
    return random(4) ? bytes : bytes.reverse();
  }

  const changeByte = (change) => (bytes) => {
    const at = place(bytes);
    return overwrite(bytes, Buffer.of(change(bytes[at] ?? 0)), at);
  };

  const edits = [
    changeByte((byte) => byte ^ (1 << random(8))),
    changeByte((byte) => byte + random(9) - 4),
    changeByte(() => random(256)),
    (bytes) => overwrite(bytes, number()),
    (bytes) => overwrite(bytes, number()),
    (bytes, other) => (random(2) ? overwrite : insert)(bytes, span(other)),
    (bytes) => replace(bytes, place(bytes), random(4) ? 1 + random(16) : Infinity, Buffer.of()),
    (bytes) => insert(bytes, random(8) ? pick(WORDS) : repeated(pick(WORDS))),
    // Work that grows faster than its input shows only when something comes many times.
    (bytes) => {
      const at = place(bytes);
      return replace(bytes, at, 0, repeated(span(bytes, at).subarray(0, 32)));
    },
  ];

  function step(input, corpus) {
    const at = random(input.length);
    const other = pick(pick(corpus));
    const choice = random(16);
    if (choice === 0 && input.length > 1) return input.toSpliced(at, 1);
    if (choice === 1) return input.toSpliced(at + random(2), 0, other);
    if (choice === 2) return input.toSpliced(at, 0, ...Array(pick([1, 1, 2, 20, 300])).fill(input[at]));
    return input.with(at, pick(edits)(input[at], other));
  }

  return (corpus) => {
    let input = pick(corpus);
    for (let steps = pick([1, 1, 2, 3, 6]); steps > 0; steps--) {
      const next = step(input, corpus);
      if (next.length <= MAX_MESSAGES && sizeOf(next) <= MAX_INPUT_BYTES) input = next;
    }
    return input;
  };
}
