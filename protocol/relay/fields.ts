import type { Reader } from '../bytes/reader.ts';
import { fromUtf8, toUtf8 } from '../bytes/text.ts';
import type { Writer } from '../bytes/writer.ts';

const MAX_NAMES = 255;
const MAX_NAME_BYTES = 64;

/** How one value crosses the relay. Whatever has a length is declared with its limit. */
export interface Field<T> {
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
}

export type ValueOf<F> = F extends Field<infer T> ? T : never;
export type Fields = Record<string, Field<unknown>>;
export type ValuesOf<F extends Fields> = { readonly [Name in keyof F]: ValueOf<F[Name]> };

export const u8: Field<number> = {
  read: (reader) => reader.u8(),
  write: (writer, value) => writer.u8(value),
};
export const i8: Field<number> = { read: (reader) => reader.i8(), write: u8.write };
export const u16: Field<number> = {
  read: (reader) => reader.u16(),
  write: (writer, value) => writer.u16(value),
};
export const i16: Field<number> = { read: (reader) => reader.i16(), write: u16.write };
export const u32: Field<number> = {
  read: (reader) => reader.u32(),
  write: (writer, value) => writer.u32(value),
};
/** Up to 2^53. */
export const u64: Field<number> = {
  read: (reader) => reader.u32() + reader.u32() * 2 ** 32,
  write: (writer, value) => writer.u32(value % 2 ** 32).u32(Math.floor(value / 2 ** 32)),
};

export const flag: Field<boolean> = {
  read: (reader) => reader.u8() !== 0,
  write: (writer, value) => writer.u8(value ? 1 : 0),
};

function length(max: number): Field<number> {
  return {
    read(reader) {
      const value = reader.u32();
      if (value > max) throw reader.error(`a length of ${value} is over the limit of ${max}`);
      return value;
    },
    write(writer, value) {
      if (value > max) throw new RangeError(`A length of ${value} is over the limit of ${max}.`);
      writer.u32(value);
    },
  };
}

export function bytes(maxBytes: number): Field<Uint8Array> {
  const size = length(maxBytes);
  return {
    read: (reader) => reader.bytes(size.read(reader)),
    write(writer, value) {
      size.write(writer, value.length);
      writer.bytes(value);
    },
  };
}

export function text(maxUtf8Bytes: number): Field<string> {
  const utf8 = bytes(maxUtf8Bytes);
  return {
    read(reader) {
      const value = fromUtf8(utf8.read(reader));
      // Each broken byte is read as a sign of three, which could make a text too long to be passed on.
      if (value.includes('\ufffd') && toUtf8(value).length > maxUtf8Bytes)
        throw reader.error('a text is not UTF-8');
      return value;
    },
    write: (writer, value) => utf8.write(writer, toUtf8(value)),
  };
}

/** Sent as an index, which an older reader would refuse: released choices never grow. See `namesOf`. */
export function oneOf<const T>(choices: readonly T[]): Field<T> {
  return {
    read(reader) {
      const index = reader.u8();
      if (index >= choices.length) throw reader.error(`choice ${index} does not exist`);
      return choices[index]!;
    },
    write: (writer, value) => writer.u8(choices.indexOf(value)),
  };
}

/** Choices that may grow. They are sent by name, and a reader leaves out those that it does not know. */
export function namesOf<const T extends string>(choices: readonly T[]): Field<readonly T[]> {
  const names = list(text(MAX_NAME_BYTES), MAX_NAMES);
  return {
    read: (reader) => names.read(reader).filter((name): name is T => choices.includes(name as T)),
    write: names.write,
  };
}

/** A field that a released message gains, after all its others. What an older peer sends has `fallback` there. */
export function added<T>(field: Field<T>, fallback: NoInfer<T>): Field<T> {
  return { read: (reader) => (reader.remaining > 0 ? field.read(reader) : fallback), write: field.write };
}

export function optional<T>(field: Field<T>): Field<T | undefined> {
  return {
    read: (reader) => (flag.read(reader) ? field.read(reader) : undefined),
    write(writer, value) {
      flag.write(writer, value !== undefined);
      if (value !== undefined) field.write(writer, value);
    },
  };
}

export function list<T>(item: Field<T>, maxItems: number): Field<readonly T[]> {
  const count = length(maxItems);
  return {
    read: (reader) => Array.from({ length: count.read(reader) }, () => item.read(reader)),
    write(writer, values) {
      count.write(writer, values.length);
      for (const value of values) item.write(writer, value);
    },
  };
}

/** Fields in the order of their declaration. */
export function record<F extends Fields>(fields: F): Field<ValuesOf<F>> {
  const entries = Object.entries(fields);
  return {
    read(reader) {
      const values: Record<string, unknown> = {};
      for (const [name, field] of entries) values[name] = field.read(reader);
      return values as ValuesOf<F>;
    },
    write(writer, values) {
      for (const [name, field] of entries) field.write(writer, values[name]);
    },
  };
}
