import type { FileFacts } from '../computer.ts';

export interface Stat extends FileFacts {
  /** Differs after the file was written or replaced. */
  readonly version: string;
}

/** Prints `inode|mode|size|seconds|exact time|path` for each path that follows, in GNU's or BSD's dialect. */
export const statCommand = (platform: NodeJS.Platform): string =>
  platform === 'darwin' || platform === 'freebsd'
    ? "stat -L -f '%i|%Xp|%z|%m|%Fm|%N' --"
    : "stat -L -c '%i|%f|%s|%Y|%y|%n' --";

const FIELDS = String.raw`(\d+)\|([\da-fA-F]+)\|(\d+)\|(-?\d+)\|([^|]*)\|`;
const [FILE_TYPE, FOLDER] = [0o170000, 0o040000];

const toStat = ([, inode, mode, size, seconds, exact]: RegExpExecArray): Stat => ({
  kind: (Number.parseInt(mode!, 16) & FILE_TYPE) === FOLDER ? 'folder' : 'file',
  bytes: Number(size),
  modifiedAt: Number(seconds) * 1000,
  version: `${inode}/${exact}/${size}`,
});

/** A path may hold anything, a line's end too, so each is looked for where it is due. */
export function parseStats(output: string, paths: readonly string[]): (Stat | undefined)[] {
  const fields = new RegExp(FIELDS, 'y');
  let at = 0;
  return paths.map((path) => {
    fields.lastIndex = at;
    const match = fields.exec(output);
    if (!match || !output.startsWith(`${path}\n`, fields.lastIndex)) return undefined;
    at = fields.lastIndex + path.length + 1;
    return toStat(match);
  });
}

/** Of `./NAME`. Only the next entry's path can hold a slash. */
export const parseFolder = (output: string): (Stat & { name: string })[] =>
  [...output.matchAll(new RegExp(String.raw`${FIELDS}\./([^/]*)\n`, 'g'))].map((match) => ({
    ...toStat(match),
    name: match[6]!,
  }));
