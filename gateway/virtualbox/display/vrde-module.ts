import type { VrdeModule } from '../capabilities/display.ts';
import type { HostInfo } from '../capabilities/inventory.ts';

/** The name under which VirtualBox's own VRDP module is chosen, in place of an extension pack's. */
export const BUILT_IN_PACK = 'Built-in-VBoxVRDP';
export const VNC_PACK = 'VNC';
const FIRST_VERSION_WITH_VRDP = '7.2.6';

const hasBuiltInVrdp = (version: string | undefined): boolean =>
  version !== undefined && version.localeCompare(FIRST_VERSION_WITH_VRDP, 'en', { numeric: true }) >= 0;

/** Finds `7.2.6` in `7.2.6r172322` or `7.2.6_Ubuntu`, below any warnings. */
export const parseVersion = (text: string): string | undefined => /^\d+\.\d+\.\d+/m.exec(text)?.[0];

/** A module shows only in the properties that it declares: VNC has its address and port, VRDP many more. */
export function moduleDeclaring(properties: readonly string[]): VrdeModule {
  if (properties.length === 0) return 'none';
  return properties.every((name) => /^(TCP\/|VNC)/.test(name)) ? 'vnc' : 'vrdp';
}

/** What an extension pack's name promises. */
export function moduleOfPack(pack: string, version: string | undefined): VrdeModule {
  if (pack === BUILT_IN_PACK) return 'vrdp';
  if (pack === VNC_PACK) return 'vnc';
  // Oracle's pack lost its module when the base package gained one.
  return pack === '' || hasBuiltInVrdp(version) ? 'none' : 'vrdp';
}

/** The pack to name for VRDP, if the host has any. */
export function vrdpPackOf({ version, defaultModule, vrdpPack }: HostInfo): string | undefined {
  if (hasBuiltInVrdp(version)) return BUILT_IN_PACK;
  return defaultModule === 'vrdp' ? 'default' : vrdpPack;
}

/** From `list extpacks`, whose labels may be translated. */
export const findVrdpPack = (packs: string): string | undefined =>
  packs
    .split(/\n\s*\n/)
    .find((block) => /: +VBoxVRDP\s*$/m.test(block) && /: +true\s*$/m.test(block))
    ?.match(/^\D+\d+: +(\S.*?)\s*$/m)?.[1];
