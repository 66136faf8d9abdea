import type { Scoped } from '../../../protocol/accounts/grants.ts';
import type { SettingsChange } from '../../../protocol/api/settings.ts';
import * as failures from '../../../protocol/failures/settings.ts';
import { wrongState } from '../../../protocol/failures/virtualbox.ts';
import { howToUnfix, problemsOf, touched, whyFixed, withChanges } from '../../../protocol/settings/checks.ts';
import { NETWORK_LISTS } from '../../../protocol/settings/devices.ts';
import { newReach } from '../../../protocol/settings/reach.ts';
import { same } from '../../../protocol/settings/setting.ts';
import { applies, differing, labelOf, type VmSettings } from '../../../protocol/settings/table.ts';
import { describeChanges } from '../../../protocol/settings/wording.ts';
import { isLive, isSettled, isStopped } from '../../../protocol/virtualbox/states.ts';
import type { Principal } from '../../core/access/principal.ts';
import { capabilityOf, editorOf } from '../capability.ts';
import { moduleOfPack } from '../display/vrde-module.ts';
import { administersHost } from '../host-paths.ts';
import { requireFreeName } from '../names.ts';
import type { Vm } from '../vm.ts';
import { resolvePaths } from './paths.ts';
import { refusal } from './refusal.ts';

/** A change that has passed every check. */
export interface Plan {
  readonly before: VmSettings;
  readonly after: VmSettings;
  readonly live: boolean;
}

export interface Changer {
  readonly principal: Principal;
  /** Whether anyone's grants allow more on the second machine than on the first. */
  widensAccess(before: Scoped, after: Scoped): Promise<boolean>;
}

export function mayUseVnc({ info, host: { facts } }: Vm): boolean {
  const module =
    info.vrde?.module ?? (info.vrdePack ? moduleOfPack(info.vrdePack, facts.version) : facts.defaultModule);
  return module === 'vnc' || module === 'unknown';
}

/** Reads the VM afresh, and throws whatever speaks against the change. */
export async function planChange(vm: Vm, { expected, ...given }: SettingsChange, by: Changer): Promise<Plan> {
  const editor = editorOf(vm.host, 'settings');
  await vm.observe();
  const { name, state } = vm.info;
  const live = isLive(state);
  if (!isSettled(state) || !(live || isStopped(state))) throw wrongState.error({ name, state });
  const before = await editor.read(vm.uuid, live);

  const wanted = withChanges(before, given);
  const seen = { ...before, ...expected };
  // Someone who has made the same change is in nobody's way.
  const stale = differing(seen, before).filter(
    ({ key }) => !(key in given && same(before[key], wanted[key])),
  );
  if (stale.length > 0) {
    throw failures.changedMeanwhile.error({ changes: describeChanges(seen, before, stale).join('; ') });
  }

  const idle = differing(before, { ...before, ...given }).find(
    (each) => !applies(each, wanted) && given[each.key] !== '',
  );
  const first = idle?.device?.first.key;
  if (first) throw refusal(idle, `has no effect while ${first} is "${wanted[first]}"`);
  requireValid(before, wanted, state);
  await requireAllowed(vm, before, wanted, by);
  await requireSoundNames(vm, before, wanted);
  return { before, after: await resolvePaths(by.principal, vm.host, before, wanted), live };
}

function requireValid(before: VmSettings, after: VmSettings, state: string): void {
  for (const setting of differing(before, after)) {
    const { key } = setting;
    const reason = whyFixed(setting, state, [before[key], after[key]]);
    if (reason)
      throw failures.settingFixed.error({ setting: labelOf(setting), reason, remedy: howToUnfix(state) });
  }
  for (const [setting, problem] of problemsOf(before, after)) throw refusal(setting, problem);
}

async function requireAllowed(vm: Vm, before: VmSettings, after: VmSettings, by: Changer): Promise<void> {
  const reach = administersHost(by.principal, vm.host) ? [] : newReach(before, after, mayUseVnc(vm));
  if (reach.length > 0) throw failures.reachesHost.error({ reach: reach.join(', and ') });

  // Whoever manages accounts could grant all of it anyway, and nobody else can grant anything.
  if (same(before.groups, after.groups) || by.principal.can('administer')) return;
  const placed = ({ groups }: VmSettings) => ({ ...vm.summary, groups });
  if (await by.widensAccess(placed(before), placed(after)))
    throw failures.moveWidensAccess.error({ groups: after.groups.join(', ') });
}

/** VirtualBox takes a name that another VM has, and names of things that are not there. */
async function requireSoundNames({ host, uuid }: Vm, before: VmSettings, after: VmSettings): Promise<void> {
  for (const setting of touched(before, after)) {
    const { key, name, device } = setting;
    const value = after[key] as string;
    if (key === 'name') await requireFreeName(host, value, { group: after.groups[0], renamed: uuid });
    if (key === 'osType' && !Object.hasOwn(await editorOf(host, 'settings').osTypes(), value))
      throw refusal(setting, 'must be an id that "VBoxManage list ostypes" prints, such as Debian_64');
    const list = name === 'network' && NETWORK_LISTS[after[device!.first.key] as string];
    const names = list && (await capabilityOf(host, 'networks').names())[list];
    if (names && !names.includes(value))
      throw refusal(setting, `must be one that the host has: ${names.join(', ') || 'it has none'}`);
  }
}
