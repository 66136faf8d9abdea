import { VM_STATES, type VmState } from '../../../protocol/virtualbox/states.ts';

/** By the keys of `showvminfo --machinereadable`. */
export type Values = ReadonlyMap<string, string>;

/** `key=` or `"key"=`. A bare key may hold spaces. */
const KEY = /(?:"((?:[^"\\\n]|\\.){1,1024})"|([^="\n]{1,1024}))=/y;
/** Quoted, with a backslash before each quote and backslash. It may span lines. */
const ESCAPED_VALUE = /"([^"\\]*(?:\\["\\][^"\\]*)*)"[ \t]*(?:\n|$)/y;
/** These are quoted but never escaped. */
const RAW_KEY = /^(uartmode\d|VMStateFile|vrdeaddress|vrdeports|vrdeproperty\[.*)$/;

const unescaped = (text: string) => text.replaceAll(/\\(["\\])/g, '$1');

/**
 * Reads `showvminfo --machinereadable`. A repeated key keeps its first value. Reading stops at the first
 * snapshot, whose name is the last value: snapshots' texts are not escaped, and can imitate any line.
 */
export function parseMachineReadable(text: string): Map<string, string> {
  const values = new Map<string, string>();
  const matchAt = (pattern: RegExp, at: number) => {
    pattern.lastIndex = at;
    return pattern.exec(text);
  };

  for (let at = 0; at < text.length && !values.has('SnapshotName'); ) {
    const newline = text.indexOf('\n', at);
    const lineEnd = newline < 0 ? text.length : newline;
    const keyMatch = matchAt(KEY, at);
    at = lineEnd + 1;
    if (!keyMatch) continue;

    const key = keyMatch[2] ?? unescaped(keyMatch[1]!);
    const start = KEY.lastIndex;
    // Versions differ in what they escape, so a value that is not well escaped is taken as it stands.
    const escaped = RAW_KEY.test(key) ? null : matchAt(ESCAPED_VALUE, start);
    if (escaped) at = ESCAPED_VALUE.lastIndex;
    const raw = () =>
      text
        .slice(start, lineEnd)
        .trim()
        .replace(/^"(.*)"$/s, '$1');
    if (!values.has(key)) values.set(key, escaped ? unescaped(escaped[1]!) : raw());
  }
  return values;
}

export const integer = (text: string | undefined, otherwise: number) =>
  text !== undefined && /^-?\d{1,9}$/.test(text) ? Number(text) : otherwise;

export const readState = (values: Values): VmState =>
  VM_STATES.find((known) => known === values.get('VMState')) ?? 'unknown';
