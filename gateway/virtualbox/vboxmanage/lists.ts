import { UUID_PATTERN } from '../../base/uuid.ts';
import type { VrdeModule } from '../capabilities/display.ts';
import type { VmEntry } from '../capabilities/inventory.ts';
import { BUILT_IN_PACK, moduleOfPack } from '../display/vrde-module.ts';

const ENTRY_END = new RegExp(`" \\{(${UUID_PATTERN})\\}[ \\t]*$`, 'gim');

/**
 * Reads `list vms` and `list runningvms`. Names are not escaped, so one can imitate further entries:
 * an entry is only a candidate until `showvminfo` has confirmed it and given its true name.
 */
export function parseVmList(text: string): VmEntry[] {
  let start = 0;
  return [...text.matchAll(ENTRY_END)].map((end) => {
    const before = text.slice(start, end.index);
    start = end.index + end[0].length;
    return { id: end[1]!.toLowerCase(), name: before.slice(before.search(/^"/m) + 1) };
  });
}

/** From `list --long`, whose labels may be translated: when each VM's state last changed. */
export function parseStateTimes(text: string): Map<string, string> {
  const times = new Map<string, string>();
  let id: string | undefined;
  for (const [, uuid, time] of text.matchAll(
    new RegExp(`^UUID: +(${UUID_PATTERN})$|(\\d{4}-[\\d-]{5}T[\\d:.]+)\\)$`, 'gm'),
  )) {
    id = uuid ?? id;
    if (id && time) times.set(id, (times.get(id) ?? '') + time);
  }
  return times;
}

/** From `list systemproperties` and `list extpacks`, either of which may be missing or translated. */
export function parseDefaultModule(
  properties: string,
  packs: string,
  version: string | undefined,
): VrdeModule {
  if (properties.includes(BUILT_IN_PACK)) return 'vrdp';
  const pack = /^Remote desktop ExtPack:(.*)$/m.exec(properties)?.[1]?.trim();
  if (pack === undefined) return 'unknown';
  // The property outlives a pack that was removed, or that no longer matches VirtualBox's version.
  const usable = packs
    .split(/^Pack no\. *\d+: */m)
    .some((block) => block.split('\n')[0]!.trim() === pack && /^Usable: +true/m.test(block));
  return usable || packs === '' ? moduleOfPack(pack, version) : 'none';
}
