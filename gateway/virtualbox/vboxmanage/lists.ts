import { notUnderstood } from '../../../protocol/failures/virtualbox.ts';
import { UUID_PATTERN } from '../../base/uuid.ts';
import type { VrdeModule } from '../capabilities/display.ts';
import type { VmEntry } from '../capabilities/inventory.ts';
import { BUILT_IN_PACK, moduleOfPack } from '../display/vrde-module.ts';
import type { VBoxManage } from './program.ts';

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

export async function listVms(vboxmanage: VBoxManage, which: 'vms' | 'runningvms'): Promise<VmEntry[]> {
  const text = await vboxmanage.run(['list', which]);
  const entries = parseVmList(text);
  if (entries.length === 0 && text.trim() !== '')
    throw notUnderstood.error({ request: `VBoxManage list ${which}` });
  return entries;
}

/** Each VM's part of `list --long`, from its UUID on. A description can imitate one, so it is only a hint. */
export function splitLongList(text: string): Map<string, string> {
  const blocks = new Map<string, string>();
  const [, ...parts] = text.split(new RegExp(`^UUID: +(${UUID_PATTERN})$`, 'm'));
  for (let at = 0; at < parts.length; at += 2)
    blocks.set(parts[at]!, (blocks.get(parts[at]!) ?? '') + parts[at + 1]);
  return blocks;
}

/** Descriptions by id, from `list ostypes`, whose labels may be translated. Before 7.1 each had a line. */
export const parseOsTypes = (text: string): Map<string, string> =>
  new Map(
    [...text.matchAll(/(?<=^|\n\n)[^:\n]+: +(\w+)(?: -- |\n[^:\n]+: +)(.+)/g)].map(([, id, description]) => [
      id!,
      description!.trim(),
    ]),
  );

/** From `list systemproperties` and `list extpacks`, either of which may be missing or translated. */
export function parseDefaultModule(
  properties: string,
  packs: string,
  version: string | undefined,
): VrdeModule {
  if (properties.includes(BUILT_IN_PACK)) return 'vrdp';
  const pack = /^Remote desktop ExtPack:(.*)$/m.exec(properties)?.[1]?.trim();
  return pack === undefined ? 'unknown' : moduleOfUsablePack(pack, packs, version);
}

/** A setting outlives a pack that was removed, or that no longer matches VirtualBox's version. */
export function moduleOfUsablePack(pack: string, packs: string, version: string | undefined): VrdeModule {
  const isUsable = (block: string) =>
    block.split('\n').some((line) => line.trimEnd().endsWith(` ${pack}`)) && !/: +false\s*$/m.test(block);
  const usable = pack === BUILT_IN_PACK || packs === '' || packs.split(/\n\s*\n/).some(isUsable);
  return usable ? moduleOfPack(pack, version) : 'none';
}
