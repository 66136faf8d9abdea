import { z } from 'zod';
import { ConfigError, refuse } from './config-error.ts';
import { locate, type Surroundings, splitFolders } from './paths.ts';
import { isPlaceholder, isUnexpanded } from './placeholders.ts';
import { readTextFile } from './text-file.ts';

// Every scalar arrives as text, from the file as from a flag. So a password such as 0123 stays as written.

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

/** A section that turns something on. With nothing under it, that stays off. */
export const optionalSection = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z
    .preprocess(
      (value) => (Object.keys(value ?? {}).length === 0 ? undefined : value),
      z.unknown().pipe(section(shape)).optional(),
    )
    .optional();

/** Entries under keys that the operator chooses. */
export const entries = <T extends z.ZodType>(key: z.ZodType<string>, entry: T) =>
  orEmpty({}, z.record(key, entry));

const splitWords = (line: string) => line.split(/[\s,;]+/).filter((word) => word || !line);

/** A single value counts as a list of one, and a line may hold several. */
export const list = <T extends z.ZodType>(item: T, split: (line: string) => string[] = splitWords) =>
  orEmpty(
    [],
    z.preprocess((value) => {
      const lines = typeof value === 'string' ? [value] : value;
      return Array.isArray(lines)
        ? lines.flatMap((line) => (typeof line === 'string' ? split(line) : [line]))
        : lines;
    }, z.array(item)),
  );

/** One of some words, in any case. */
export const choice = <const Words extends readonly string[]>(words: Words) =>
  z.preprocess((value) => (typeof value === 'string' ? value.toLowerCase() : value), z.enum(words));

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

const NOT_EXPANDED = 'Variables are not expanded here. For a secret, write { env: NAME } or { file: PATH }.';
const NO_SECRET =
  'This is a placeholder, which anyone could guess. Give random characters, { env: NAME } or { file: PATH }, or leave it out.';

/** The kinds of value that depend on where the file is, and on the environment. */
export function valuesIn(surroundings: Surroundings) {
  const { env } = surroundings;
  const find = (name: string) => locate(name, surroundings);
  const path = text.transform(checked(find));

  const fromEnvironment = (name: string) => {
    const bare = name.replace(/^\$\{?|\}$/g, '');
    return env[bare] || refuse(`The environment variable ${bare} is not set, or is empty.`);
  };
  const fromFile = (name: string) =>
    readTextFile(find(name)).replace(/\n+$/, '') || refuse(`${find(name)} is empty.`);
  const literal = (value: string) => (isUnexpanded(value, env) ? refuse(NOT_EXPANDED) : value);

  /** The text itself, `{ env: NAME }` or `{ file: PATH }`. */
  const lookUp = (check: (value: string, written: boolean) => string) =>
    z
      .union([z.string(), z.strictObject({ env: text }), z.strictObject({ file: text })], {
        error: 'Give the text itself, { env: NAME } or { file: PATH }.',
      })
      .transform(
        checked((source) => {
          if (typeof source === 'string') return check(source, true);
          return check('env' in source ? fromEnvironment(source.env) : fromFile(source.file), false);
        }),
      );

  return {
    locate: find,
    path,
    folders: list(path, (line) => splitFolders(line, surroundings)),
    /** The text of the file at a path. */
    fileContent: text.transform(checked(fromFile)),
    /** The same, for a file of PEM certificates. */
    certificates: text
      .transform(checked(fromFile))
      .refine((pem) => pem.includes('-----BEGIN CERTIFICATE-----'), 'The file holds no PEM certificate.'),
    /** Text that goes to someone else as it is, where a variable would be a mistake that shows late. */
    literal: z.string().transform(checked(literal)),
    /** A password that the gateway gives to someone else. */
    secret: lookUp((value, written) => {
      const line = (written ? literal(value) : value).replace(/^\s*\n|\r?\n\s*$/g, '');
      return line.includes('\n') ? refuse('This has several lines. Give the secret alone.') : line;
    }),
    /** One that opens the gateway or its store. */
    ownSecret: lookUp((value) => (value && isPlaceholder(value) ? refuse(NO_SECRET) : value)),
    /** Letter for letter, whatever it is. */
    exactSecret: lookUp((value) => value),
  };
}

export type Values = ReturnType<typeof valuesIn>;
