export const ignore = () => {};
export const turn = () => new Promise(setImmediate);

/** Joins hex strings and arrays of bytes. */
export const bytes = (...parts) =>
  Buffer.concat(
    parts.map((part) =>
      typeof part === 'string' ? Buffer.from(part.replaceAll(' ', ''), 'hex') : Buffer.from(part),
    ),
  );

export const u16 = (...values) => Buffer.from(Uint16Array.from(values).buffer);
export const u32 = (...values) => Buffer.from(Uint32Array.from(values).buffer);

/** Where a message can go several ways, its first byte chooses. */
export function route(message, ways) {
  return ways[(message[0] ?? 0) % ways.length](message.subarray(1));
}

/** Messages that `route` sends one way. */
export const from = (way, ...list) => list.map((message) => bytes([way], message));
