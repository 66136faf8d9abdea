import { notUnderstood } from '../../../protocol/failures/virtualbox.ts';
import { UUID_PATTERN } from '../../base/uuid.ts';
import type { Medium } from '../capabilities/storage.ts';

/** Labels may be translated, so lines are known by their order. */
const line = (value: string) => `[^:\\n]+: +${value}\\n`;

const entry = (parentLine: string) =>
  new RegExp(
    `^UUID: +(?<id>${UUID_PATTERN})\\n${parentLine}${line('(?<state>.*)')}${line('(?<type>.*)')}` +
      `${line('(?<path>[^]*?)')}${line('(?<format>\\S*)')}${line('(?<capacity>\\d+) \\S+')}`,
    'gm',
  );

const ENTRY = { disk: entry(line(`(?:(?<parent>${UUID_PATTERN})|.*)`)), disc: entry('') };
const HEADING = new RegExp(`^UUID: +(${UUID_PATTERN})$`, 'gm');
const SIZES = new RegExp(`^${line('(.*)')}${line('\\d+ \\S+')}${line('(\\d+) \\S+')}`, 'm');
/** A snapshot's is followed by a bracket. */
const USER = new RegExp(` \\(UUID: (${UUID_PATTERN})\\)(?!\\])`, 'g');

/**
 * Reads `list hdds` or `list dvds`. Only the long list has the users, but also descriptions and names, which
 * are not escaped and can imitate any line. So what a medium is, and where, is taken from the short one.
 */
export function parseMedia(kind: Medium['kind'], short: string, long: string): Medium[] {
  const entries = [...short.matchAll(ENTRY[kind])].map(({ groups }) => groups!);
  if (entries.length !== [...short.matchAll(HEADING)].length)
    throw notUnderstood.error({ request: `VBoxManage list ${kind === 'disk' ? 'hdds' : 'dvds'}` });
  const blocks = blocksOf(long, new Set(entries.map(({ id }) => id!)));
  return entries.flatMap(({ id = '', parent, state, type = '', path = '', format = '', capacity }) => {
    const block = blocks.get(id);
    if (block === undefined) return [];
    const [, variant = '', size = 0] = SIZES.exec(block) ?? [];
    return {
      id,
      kind,
      parent,
      path,
      format: format.toUpperCase(),
      normal: type.startsWith('normal'),
      fixed: variant.startsWith('fixed'),
      missing: state === 'inaccessible',
      capacityMb: Number(capacity),
      sizeMb: Number(size),
      users: [...new Set([...block.matchAll(USER)].map(([, user]) => user!))],
    };
  });
}

/** What follows an unknown heading stays with the medium before it. */
function blocksOf(long: string, ids: ReadonlySet<string>): Map<string, string> {
  const blocks = new Map<string, string>();
  const [, ...parts] = long.split(HEADING);
  let id = '';
  for (let at = 0; at < parts.length; at += 2) {
    if (ids.has(parts[at]!)) id = parts[at]!;
    blocks.set(id, (blocks.get(id) ?? '') + parts[at + 1]);
  }
  return blocks;
}
