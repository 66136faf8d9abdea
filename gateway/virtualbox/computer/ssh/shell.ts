/**
 * Scripts go to the host's `sh` as one line on standard input. So the login shell, whichever it is, sees
 * only these two fixed commands. `read` takes no byte beyond its line.
 */
const NEWLINE = `nl=$(printf "\\n."); nl=\${nl%.}`;
export const RUN_ONE_LINE = `sh -c '${NEWLINE}; IFS= read -r line && eval "$line"'`;
export const RUN_EACH_LINE = `sh -c '${NEWLINE}; while IFS= read -r line; do eval "$line"; done'`;

type Words = string | number | readonly string[];

/** A script in which each value is one word, whatever its text, and a list is one for each item. */
export const sh = (parts: TemplateStringsArray, ...values: Words[]): string =>
  String.raw(parts, ...values.map((value) => [value].flat().map(quote).join(' ')));

function quote(value: string | number): string {
  const text = String(value);
  if (text.includes('\0'))
    throw Object.assign(new Error('An argument has a null byte.'), { code: 'ERR_INVALID_ARG_VALUE' });
  return `'${text.replaceAll("'", `'\\''`).replaceAll('\n', `'"$nl"'`)}'`;
}

/** In the C library's words, and dash's. */
const CODES: readonly (readonly [RegExp, string])[] = [
  [/(No such file( or directory)?|Directory nonexistent|not found)$/, 'ENOENT'],
  [/Permission denied$/, 'EACCES'],
  [/Operation not permitted$/, 'EPERM'],
  [/No space left on device$/, 'ENOSPC'],
  [/quota exceeded$/, 'EDQUOT'],
  [/Read-only file system$/, 'EROFS'],
  [/File exists$/, 'EEXIST'],
  [/Not a directory$/, 'ENOTDIR'],
  [/Is a directory$/, 'EISDIR'],
  [/File name too long$/, 'ENAMETOOLONG'],
  [/Too many levels of symbolic links$/, 'ELOOP'],
];

/** What a script complained of, as the error that Node would have given. */
export function systemError(complaint: string): NodeJS.ErrnoException {
  const text = complaint.trim();
  const code = CODES.find(([pattern]) => pattern.test(text))?.[1] ?? 'EIO';
  return Object.assign(new Error(`${code}: ${text.split('\n').at(-1)}`), { code });
}
