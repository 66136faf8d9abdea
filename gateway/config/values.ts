import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { z } from 'zod';
import { ConfigError } from './config-error.ts';
import { readTextFile } from './text-file.ts';

// Every scalar arrives as text, from the file as from a flag. So a password such as 0123 stays as written.

/** Where relative paths start, and where secrets are looked up. */
interface Surroundings {
  readonly folder: string;
  readonly env: NodeJS.ProcessEnv;
}

/** For `transform`: a `ConfigError` from `convert` becomes a problem of the key. */
export const checked =
  <In, Out>(convert: (value: In) => Out) =>
  (value: In, context: z.RefinementCtx): Out => {
    try {
      return convert(value);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      context.addIssue(error.message);
      return z.NEVER;
    }
  };

export function refuse(message: string): never {
  throw new ConfigError(message);
}

/** A key with nothing under it, as when all its lines are commented out, counts as empty. */
const orEmpty = <T extends z.ZodType>(empty: object, schema: T) =>
  z.preprocess((value) => value || empty, schema).prefault(empty);

export const section = <Shape extends z.ZodRawShape>(shape: Shape) =>
  orEmpty(
    {},
    z.strictObject(shape, {
      error: ({ code }) =>
        code === 'unrecognized_keys'
          ? `There is no such key. Here there may be: ${Object.keys(shape).join(', ')}.`
          : undefined,
    }),
  );

/** Entries under keys that the operator chooses. */
export const entries = <T extends z.ZodType>(key: z.ZodType<string>, entry: T) =>
  orEmpty({}, z.record(key, entry));

/** A single value counts as a list of one. */
export const list = <T extends z.ZodType>(item: T) =>
  orEmpty(
    [],
    z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(item)),
  );

export const text = z
  .string()
  .min(1, 'This is empty. Give a value, or leave it out.')
  .regex(/^\P{Cc}*$/u, 'This holds a control character. Put a Windows path in single quotes, not double.');

export const yesOrNo = z.stringbool({
  truthy: ['true', 'yes', 'on'],
  falsy: ['false', 'no', 'off'],
  error: 'Write true or false.',
});

export const integer = (min: number, max: number) =>
  z
    .string()
    .refine(
      (digits) => /^\d+$/.test(digits) && Number(digits) >= min && Number(digits) <= max,
      `Give a number from ${min} to ${max}.`,
    )
    .transform(Number);

const BYTE_SIZE = /^(\d{1,6}(?:\.\d{1,2})?)\s?([MGT])(i?)B$/i;

/** A unit is required, and a comma or three decimals could be a thousands separator. */
export const byteSize = z.string().transform(
  checked((size) => {
    const [, amount, unit, binary] =
      BYTE_SIZE.exec(size) ?? refuse('Write a size such as 500 MB, 1.5 GB or 2 TiB.');
    return Math.round(Number(amount) * (binary ? 1024 : 1000) ** ('MGT'.indexOf(unit!.toUpperCase()) + 2));
  }),
);

/** Safe in a URL's path and in a file's name. */
export const identifier = z
  .string()
  .regex(/^[a-z\d][\w.-]{0,63}$/i, 'An id is up to 64 letters, digits, dots, dashes and underscores.');

/** The kinds of value that depend on where the file is, and on the environment. */
export function valuesIn({ folder, env }: Surroundings) {
  const locate = (name: string) => resolve(folder, name.replace(/^~(?=$|[\\/])/, homedir));
  const path = text.transform(locate);

  const fromEnvironment = (name: string) =>
    env[name] || refuse(`The environment variable ${name} is not set, or is empty.`);
  const fromFile = (name: string) =>
    readTextFile(locate(name)).replace(/\n+$/, '') || refuse(`${locate(name)} is empty.`);

  return {
    locate,
    path,
    /** The text of the file at a path. */
    fileContent: text.transform(checked(fromFile)),
    /** The text itself, `{ env: NAME }` or `{ file: PATH }`. */
    secret: z
      .union([z.string(), z.strictObject({ env: text }), z.strictObject({ file: text })], {
        error: 'Give the text itself, { env: NAME } or { file: PATH }.',
      })
      .transform(
        checked((source) => {
          if (typeof source === 'string') return source;
          return 'env' in source ? fromEnvironment(source.env) : fromFile(source.file);
        }),
      ),
  };
}

export type Values = ReturnType<typeof valuesIn>;
