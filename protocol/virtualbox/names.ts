export const MAX_VM_NAME = 80;
/** A file's name has 255 bytes, of which VirtualBox needs some for its endings. */
const MAX_NAME_BYTES = 200;
const MAX_GROUP_LENGTH = 200;

const utf8Length = (text: string) => encodeURI(text).replace(/%../g, '_').length;

/** A name becomes a folder's, and people type it after `VBoxManage`. The first rule that applies is reported. */
const RULES: readonly (readonly [breaks: (name: string) => boolean, problem: string])[] = [
  [(name) => name.trim() === '', 'must not be empty'],
  [
    (name) => /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\uFFFE\uFFFF]/u.test(name),
    'must be one line, without control characters',
  ],
  [(name) => name !== name.trim(), 'must not begin or end with a space'],
  [(name) => /[/\\]/.test(name), 'must not hold a slash or a backslash'],
  [(name) => /^[-.]/.test(name), 'must not begin with a dash or a dot'],
  [(name) => /^\{?[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\}?$/i.test(name), 'must not look like a UUID'],
  [(name) => utf8Length(name) > MAX_NAME_BYTES, `must have at most ${MAX_NAME_BYTES} bytes in UTF-8`],
];

/** Why an uploaded file cannot have this name. */
export const problemWithFileName = (name: string): string | undefined =>
  RULES.find(([breaks]) => breaks(name))?.[1] ??
  (/[:*?"<>|]/.test(name) ? 'must not hold any of : * ? " < > |' : undefined);

/** Why a VM cannot be given this name, as the end of a sentence that begins "The name". */
export const problemWithName = (name: string): string | undefined =>
  name.length > MAX_VM_NAME
    ? `must have at most ${MAX_VM_NAME} characters`
    : RULES.find(([breaks]) => breaks(name))?.[1];

/** The same for a group's path, whose steps become folders too. */
export function problemWithGroup(path: string): string | undefined {
  if (path === '/') return undefined;
  if (!/^(\/[^/]+)+$/.test(path)) return 'must be a path such as /Lab/Web, or / for none';
  if (path.length > MAX_GROUP_LENGTH) return `must have at most ${MAX_GROUP_LENGTH} characters`;
  if (/[,|]/.test(path)) return 'must not hold a comma or a vertical bar';
  if (/^\/@(uploads|exports)(\/|$)/i.test(path)) return 'must not be where uploads or exports are kept';
  return path.split('/').slice(1).map(problemWithName).find(Boolean);
}
