import type { Scoped } from '../../../protocol/accounts/grants.ts';
import type { SettingsChange } from '../../../protocol/api/settings.ts';
import * as failures from '../../../protocol/failures/settings.ts';
import { wrongState } from '../../../protocol/failures/virtualbox.ts';
import { howToUnfix, problemsOf, touched, whyFixed, withChanges } from '../../../protocol/settings/checks.ts';
import { FILE_MODES, NETWORK_LISTS } from '../../../protocol/settings/devices.ts';
import { newReach } from '../../../protocol/settings/reach.ts';
import { same, without } from '../../../protocol/settings/setting.ts';
import {
  applies,
  differing,
  labelOf,
  type Setting,
  type VmSettings,
} from '../../../protocol/settings/table.ts';
import { describeChanges } from '../../../protocol/settings/wording.ts';
import { isLive, isSettled, isStopped } from '../../../protocol/virtualbox/states.ts';
import type { Principal } from '../../core/access/principal.ts';
import { capabilityOf, editorOf } from '../capability.ts';
import { asMissing, pathsOn } from '../computer/computer.ts';
import { moduleOfPack } from '../display/vrde-module.ts';
import { administersHost, requireHostPath } from '../host-paths.ts';
import { requireFreeName } from '../names.ts';
import type { Vm } from '../vm.ts';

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

const PEM = /^Security\/.*(Certificate|Key)$/;

const refuse = (setting: Setting, problem: string) =>
  failures.badSetting.error({ setting: setting.key, label: labelOf(setting), problem });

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
  if (first) throw refuse(idle, `has no effect while ${first} is "${wanted[first]}"`);
  requireValid(before, wanted, state);
  const after = await requireAllowed(vm, before, wanted, by);
  await requireOnHost(vm, before, after);
  return { before, after, live };
}

function requireValid(before: VmSettings, after: VmSettings, state: string): void {
  for (const setting of differing(before, after)) {
    const { key } = setting;
    const reason = whyFixed(setting, state, [before[key], after[key]]);
    if (reason)
      throw failures.settingFixed.error({ setting: labelOf(setting), reason, remedy: howToUnfix(state) });
  }
  for (const [setting, problem] of problemsOf(before, after)) throw refuse(setting, problem);
}

/** Resolves to the same settings, with the links in their new paths resolved. */
async function requireAllowed(
  vm: Vm,
  before: VmSettings,
  after: VmSettings,
  by: Changer,
): Promise<VmSettings> {
  const { principal } = by;
  const reach = administersHost(principal, vm.host) ? [] : newReach(before, after, mayUseVnc(vm));
  if (reach.length > 0) throw failures.reachesHost.error({ reach: reach.join(', and ') });

  // Whoever manages accounts could grant all of it anyway, and nobody else can grant anything.
  if (!same(before.groups, after.groups) && !principal.can('administer')) {
    const [now, then] = [before, after].map(({ groups }) => ({ ...vm.summary, groups }));
    if (await by.widensAccess(now!, then!))
      throw failures.moveWidensAccess.error({ groups: after.groups.join(', ') });
  }

  const resolve = (path: string) => requireHostPath(principal, vm.host, path);
  const resolved: Record<string, unknown> = {};
  for (const { key, name, device, property } of touched(before, after)) {
    const isSerialFile = name === 'path' && FILE_MODES.includes(after[device!.first.key] as string);
    const isPem = PEM.test(property ?? '') && after[key] !== '';
    if (isSerialFile || isPem) resolved[key] = await resolve(after[key] as string);
  }
  const added = without(after.sharedFolders, before.sharedFolders);
  const sharedFolders = [];
  for (const folder of after.sharedFolders) {
    sharedFolders.push(added.includes(folder) ? { ...folder, path: await resolve(folder.path) } : folder);
  }
  return { ...after, ...resolved, sharedFolders };
}

/** VirtualBox takes names of things that are not there, and then fails to start the VM. */
async function requireOnHost({ host, uuid }: Vm, before: VmSettings, after: VmSettings): Promise<void> {
  const { computer } = host.backend;
  const lacks = async (path: string, kind: 'file' | 'folder') =>
    computer && (await computer.stat(path).catch(asMissing))?.kind !== kind;
  for (const setting of touched(before, after)) {
    const { key, name, device, property } = setting;
    const value = after[key] as string;
    const connection = device && (after[device.first.key] as string);
    if (key === 'name') await requireFreeName(host, value, { group: after.groups[0], renamed: uuid });
    if (key === 'osType' && !Object.hasOwn(await editorOf(host, 'settings').osTypes(), value))
      throw refuse(setting, 'must be an id that "VBoxManage list ostypes" prints, such as Debian_64');
    const list = name === 'network' && NETWORK_LISTS[connection!];
    if (list) {
      const names = (await capabilityOf(host, 'networks').names())[list];
      if (!names.includes(value))
        throw refuse(setting, `must be one that the host has: ${names.join(', ') || 'it has none'}`);
    }
    if (name === 'path' && FILE_MODES.includes(connection!) && computer && !value.startsWith('\\\\.\\')) {
      if (await lacks(pathsOn(computer).dirname(value), 'folder'))
        throw refuse(setting, 'must be in a folder that is there');
    }
    if (PEM.test(property ?? '') && value && (await lacks(value, 'file')))
      throw refuse(setting, 'must be a file that is there');
    if (key !== 'sharedFolders') continue;
    for (const { path } of without(after[key], before[key])) {
      if (await lacks(path, 'folder')) throw refuse(setting, `has ${path}, which is no folder on the host`);
    }
  }
}
