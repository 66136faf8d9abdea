import { badFileName, tooManyEntries } from '../../../protocol/failures/files.ts';
import { MAX_UPLOAD_ENTRIES, type UploadEntry } from '../../../protocol/files/messages.ts';
import { type NameRules, requireName } from '../../../protocol/files/paths.ts';

export interface TreeFile {
  /** Which of the upload's entries it is. */
  readonly entry: number;
  readonly path: string;
  readonly bytes: number;
}

/** What is uploaded. Every path is relative, and made of sound names. */
export interface Tree {
  /** Also those that were only implied, each after its parent. */
  readonly folders: readonly string[];
  readonly files: readonly TreeFile[];
  /** What is directly in the destination. */
  readonly tops: readonly string[];
  readonly bytes: number;
}

/** How names are judged: by the stricter of the host, which holds the files for a while, and where they go. */
export interface Naming {
  readonly rules: NameRules;
  /** The same for two names that would be one file. */
  keyOf(name: string): string;
}

export function namingFor(host: NodeJS.Platform, destination: NameRules): Naming {
  const rules = host === 'win32' && destination === 'posix' ? 'windows' : destination;
  const exact = rules === 'posix' && host !== 'darwin';
  return { rules, keyOf: (name) => (exact ? name : name.normalize().toLowerCase()) };
}

export function treeOf(entries: readonly UploadEntry[], { rules, keyOf }: Naming): Tree {
  const known = new Map<string, { path: string; isFolder: boolean }>();
  const files: TreeFile[] = [];
  for (const [entry, { path: whole, bytes }] of entries.entries()) {
    let path = '';
    for (const name of whole.split('/')) {
      path += (path && '/') + requireName(name, rules);
      const isFolder = path !== whole || bytes === undefined;
      const other = known.get(keyOf(path));
      if (other && !(isFolder && other.isFolder && other.path === path)) {
        throw badFileName.error({ name: path, reason: `it would be the same file as “${other.path}”` });
      }
      known.set(keyOf(path), { path, isFolder });
      if (known.size > MAX_UPLOAD_ENTRIES) throw tooManyEntries.error({ limit: MAX_UPLOAD_ENTRIES });
    }
    if (bytes !== undefined) files.push({ entry, path, bytes });
  }
  const all = [...known.values()];
  return {
    folders: all.filter(({ isFolder }) => isFolder).map(({ path }) => path),
    files,
    tops: all.map(({ path }) => path).filter((path) => !path.includes('/')),
    bytes: files.reduce((sum, { bytes }) => sum + bytes, 0),
  };
}

/** Numbers the names that are taken, as in `notes (2).txt`. */
export function besideOthers(
  entries: readonly UploadEntry[],
  others: readonly string[],
  naming: Naming,
): UploadEntry[] {
  const { tops, folders } = treeOf(entries, naming);
  const taken = new Set(others.map(naming.keyOf));
  const used = new Set([...taken, ...tops.map(naming.keyOf)]);
  const renamed = new Map<string, string>();
  for (const name of tops.filter((each) => taken.has(naming.keyOf(each)))) {
    const extension = folders.includes(name) ? '' : (/(?<=.)(?:\.tar)?\.\w+$/.exec(name)?.[0] ?? '');
    const numbered = (number: number) =>
      `${name.slice(0, name.length - extension.length)} (${number})${extension}`;
    let number = 2;
    while (used.has(naming.keyOf(numbered(number)))) number++;
    used.add(naming.keyOf(numbered(number)));
    renamed.set(name, numbered(number));
  }
  return entries.map(({ path, bytes }) => ({
    path: path.replace(/^[^/]+/, (top) => renamed.get(top) ?? top),
    bytes,
  }));
}
