// A guest's paths have slashes on every system: `/etc/hosts`, and `C:/Users/Public`, which Windows takes too.
import { toUtf8 } from '../bytes/text.ts';
import { badFileName, badGuestPath } from '../failures/files.ts';

export const MAX_PATH_BYTES = 2048;
const MAX_NAME_BYTES = 255;
/** In UTF-16 units, as Joliet has them. */
const MAX_DISC_NAME_LENGTH = 103;

/** On Windows it holds the drives. */
export const ROOT = '/';

const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i;

/** Each is stricter than the one before. */
export type NameRules = 'posix' | 'windows' | 'disc';

export const isWindowsPath = (path: string): boolean => /^[a-z]:(?:[\\/]|$)/i.test(path);

export const rulesIn = (folder: string): NameRules => (isWindowsPath(folder) ? 'windows' : 'posix');

/** The one spelling of an absolute path. Throws for anything else, so a path is never taken for an option. */
export function guestPath(text: string): string {
  const windows = isWindowsPath(text);
  const [drive = '', ...rest] = text.split(windows ? /[\\/]/ : '/');
  const names = rest.filter((name) => name !== '' && name !== '.');
  const path = `${drive.toUpperCase()}/${names.join('/')}`;
  const absolute = windows || text.startsWith(ROOT);
  if (absolute && !names.includes('..') && !/[\0\p{Cs}]/u.test(path) && toUtf8(path).length <= MAX_PATH_BYTES)
    return path;
  throw badGuestPath.error({ path: text });
}

/** As the guest's own programs write it. */
export const showPath = (path: string): string => (isWindowsPath(path) ? path.replaceAll('/', '\\') : path);

export const joinPath = (folder: string, ...names: string[]): string =>
  [folder.replace(/\/$/, ''), ...names].join('/');

/** Empty for a root or a drive. */
export const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

export const parentOf = (path: string): string =>
  nameOf(path) ? guestPath(path.slice(0, path.lastIndexOf('/') + 1)) : ROOT;

export function requireName(name: string, rules: NameRules): string {
  const reason = problemWith(name, rules);
  if (reason) throw badFileName.error({ name, reason });
  return name;
}

function problemWith(name: string, rules: NameRules): string | undefined {
  if (/^\.{0,2}$|[/\0\p{Cs}]/u.test(name)) return 'it is not a name';
  if (rules === 'posix')
    return toUtf8(name).length > MAX_NAME_BYTES ? `it is over ${MAX_NAME_BYTES} bytes long` : undefined;
  const [subject, longest] =
    rules === 'disc' ? ['a disc', MAX_DISC_NAME_LENGTH] : ['Windows', MAX_NAME_BYTES];
  if (name.length > longest) return `${subject} takes at most ${longest} characters`;
  if (/[\\:*?"<>|\p{Cc}]/u.test(name)) return `${subject} takes none of \\ : * ? " < > | in a name`;
  if (/[. ]$/.test(name)) return `${subject} takes no name that ends in a dot or a space`;
  return WINDOWS_DEVICE.test(name) ? 'Windows keeps it for a device' : undefined;
}
