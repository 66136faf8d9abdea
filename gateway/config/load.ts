import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { ConfigError } from './config-error.ts';
import { type KeyPath, readConfigFile } from './config-file.ts';
import { type Config, configSchema } from './schema.ts';
import { valuesIn } from './values.ts';

const MAX_REPORTED_PROBLEMS = 20;

/** A flag's value, which takes the place of one key of the file. */
export interface Override {
  readonly flag: string;
  /** Such as `listen.port`. */
  readonly key: string;
  readonly value: string | readonly string[];
}

/** Lays the flags over the file, if there is one, and checks the result as a whole. */
export function loadConfig(
  path: string | undefined,
  overrides: readonly Override[],
  env = process.env,
): Config {
  const file = path === undefined ? undefined : readConfigFile(path);
  const content = overrides.reduce<unknown>(
    (below, { key, value }) => withValue(below, key.split('.'), value),
    file?.content ?? {},
  );
  const folder = path === undefined ? process.cwd() : dirname(resolve(path));
  const result = configSchema(valuesIn({ folder, env })).safeParse(content, { error: explain });
  if (result.success) return result.data;

  const locate = (path: KeyPath) => {
    const name = path.filter((step) => typeof step === 'string').join('.');
    const flag = overrides.find(({ key }) => key === name || name.startsWith(`${key}.`))?.flag;
    return flag ?? (file ? `${file.placeOf(path)}: ${name}` : name);
  };
  const problems = result.error.issues.flatMap((issue) => {
    const paths =
      issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [...issue.path, key]) : [issue.path];
    return paths.map((path) => `${locate(path)}: ${issue.message}`);
  });
  throw new ConfigError(problems.slice(0, MAX_REPORTED_PROBLEMS).join('\n'));
}

function withValue(below: unknown, [step, ...rest]: string[], value: unknown): unknown {
  if (step === undefined) return value;
  // A section of the wrong kind stays, to be reported.
  if (below && (typeof below !== 'object' || Array.isArray(below))) return below;
  const keys = (below || {}) as Record<string, unknown>;
  return { ...keys, [step]: withValue(keys[step], rest, value) };
}

/** Never repeats a value, which may be a secret. */
function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_key') return issue.issues[0]?.message;
  if (issue.code === 'invalid_value') return `Choose from: ${issue.values.join(', ')}.`;
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'This key is missing. Add it.';
  if (issue.expected === 'string')
    return 'Give a single value here. Put one that starts with [ or { in quotes.';
  return issue.expected === 'array'
    ? 'Give a list here, such as [a, b].'
    : 'Give indented "key: value" lines here.';
}
