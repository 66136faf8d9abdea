import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

/** Where the programs that Debian lacks are installed. */
export const CONDA_FOLDER = join(homedir(), '.cache', 'vrdp-web-tests');

/** Debian keeps PostgreSQL's servers off the path, in a folder for each version. */
const POSTGRES = '/usr/lib/postgresql';
const postgresFolders = () =>
  existsSync(POSTGRES) ? readdirSync(POSTGRES).map((version) => join(POSTGRES, version, 'bin')) : [];

/** The path of the first of these programs that is installed. */
export function findProgram(...names) {
  const offPath = ['/usr/sbin', ...postgresFolders(), join(CONDA_FOLDER, 'bin')];
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...offPath];
  const suffix = process.platform === 'win32' ? '.exe' : '';
  return names.flatMap((name) => folders.map((folder) => join(folder, name + suffix))).find(existsSync);
}

/** For `describe.skipIf`. Where `CI` is set nothing is skipped, so a missing program fails the test. */
export const lacks = (...names) => !process.env.CI && names.some((name) => !findProgram(name));

/** The same for a program from conda-forge, which even CI can have only through micromamba. */
export const lacksFromConda = (name) => (findProgram('micromamba') ? lacks(name) : !findProgram(name));
