import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { refuse } from './config-error.ts';

/** Where relative paths start, and where variables are looked up. */
export interface Surroundings {
  readonly folder: string;
  readonly env: NodeJS.ProcessEnv;
}

const VARIABLE = /\$\{([^}]*)\}|(?<=^|[\\/])\$(?:env:)?([a-z_]\w*)|%([a-z_]\w*)%/gi;
const TEMPLATE = /\{\{.*\}\}|\$\(.*\)/;
/** Between two paths on one line. A comma alone may be part of a folder's name. */
const BEFORE_PATH = /(?:\s*[,;]\s*|\s+|(?<=\w\w):)(?=\.{0,2}\/\S|[~$%]|[a-z]:[\\/]|\\\\)/i;

/** The full path that a name means, with `~`, `$NAME`, `${NAME}` and `%NAME%` expanded. */
export function locate(name: string, { folder, env }: Surroundings): string {
  const full = (path: string) => resolve(folder, path.replace(/^~(?=$|[\\/])/, homedir));
  const literal = full(name);
  const expanded = name.replace(VARIABLE, (written, ...spellings: (string | undefined)[]) => {
    const variable = spellings.find((spelling) => spelling !== undefined)!;
    if (env[variable] || existsSync(literal)) return env[variable] || written;
    return refuse(`The environment variable ${variable} is not set, or is empty.`);
  });
  if (!existsSync(literal)) {
    if (TEMPLATE.test(name)) refuse('This holds a placeholder that was not filled in. Write the path out.');
  } else if (expanded !== name) {
    refuse(`This means ${full(expanded)}, but ${literal} exists too, letter for letter. Move that one.`);
  }
  return full(expanded);
}

export const splitPaths = (line: string): string[] => line.split(BEFORE_PATH);

/** The same for this computer's folders, where it can be seen whether the whole line is one. */
export function splitFolders(line: string, { folder }: Surroundings): string[] {
  if (existsSync(resolve(folder, line))) return [line];
  const allExist = (names: string[]) => names.every((name) => existsSync(resolve(folder, name)));
  const atCommas = line.split(/\s*[,;]\s*/).filter(Boolean);
  return line && allExist(atCommas) ? atCommas : splitPaths(line);
}
