// The Guest Additions have an `ls` and a `stat` of their own, which print the same on every system.
import type { GuestEntry } from '../../../protocol/api/files.ts';

const KINDS: Record<string, GuestEntry['kind']> = { '-': 'file', d: 'folder', l: 'link' };

export interface Listing {
  /** With `.` and `..`, which a folder that may not be read lacks. */
  readonly entries: GuestEntry[];
  /** Whether any of the paths was a folder. */
  readonly ofFolder: boolean;
  /** Its status says nothing: `vbox_ls` fails at the end of every folder. */
  readonly ended: boolean;
}

/** Fields are `key=value` and a NUL. An entry's last is its name, and four more NULs end the output. */
export function parseListing(output: Buffer): Listing {
  const entries: GuestEntry[] = [];
  const fields = new Map<string, string>();
  const text = output.toString();
  for (const [, key = '', value = ''] of text.matchAll(
    /(?<=\0)(dname|ftype|st_size|st_mtime|name)=([^\0]*)\0/g,
  )) {
    fields.set(key, value);
    const kind = KINDS[fields.get('ftype') ?? ''];
    if (key !== 'name' || typeof kind !== 'string') continue;
    const bytes = Number(fields.get('st_size'));
    entries.push({
      name: value,
      kind,
      bytes: kind === 'file' && Number.isSafeInteger(bytes) ? bytes : 0,
      modifiedAt: new Date(fields.get('st_mtime') ?? '').toJSON() ?? undefined,
    });
  }
  return { entries, ofFolder: fields.has('dname'), ended: text.endsWith('\0'.repeat(5)) };
}
