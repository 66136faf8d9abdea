import type { Snapshot } from '../../../protocol/api/virtualbox.ts';
import { notUnderstood } from '../../../protocol/failures/virtualbox.ts';
import { INACCESSIBLE_NAME, type Inventory, inaccessibleVm, type VmInfo } from '../capabilities/inventory.ts';
import { asEmpty } from '../computer/computer.ts';
import { hasCode } from '../error.ts';
import { HostAnswers } from './about.ts';
import { DiskKeys } from './disk-keys.ts';
import { withUnshownSettings } from './display.ts';
import { listVms } from './lists.ts';
import { parseMachineReadable, type Values } from './machine-readable.ts';
import { Observer } from './observer/observer.ts';
import { parseSettingsFile } from './observer/settings-file.ts';
import type { VBoxManage } from './program.ts';
import { parseSnapshots } from './snapshot-list.ts';
import { readDetails, readVmInfo, stampOf } from './vm-info.ts';
import { pollVms } from './watch.ts';

export function inventory(vboxmanage: VBoxManage): Inventory {
  const host = new HostAnswers(vboxmanage);
  const exact = {
    async describe(id: string): Promise<VmInfo> {
      const info = await describe(vboxmanage, id);
      if (info.state === 'inaccessible') return observer.explainInaccessible(info);
      if (info.state !== 'paused') return info;
      const keys = await DiskKeys.of(vboxmanage, id).catch(() => undefined);
      return { ...info, awaitsPasswords: keys?.awaited };
    },
    details: (id: string) => details(vboxmanage, id),
  };
  const observer = new Observer(vboxmanage, host, exact);
  return {
    ...exact,
    observer,
    about: () => host.about(),
    list: () => listVms(vboxmanage, 'vms'),
    watch: (watcher, lifetime) => pollVms(vboxmanage, observer, watcher, lifetime),
  };
}

function understood(values: Values): Values {
  if (values.has('VMState') || values.get('name') === INACCESSIBLE_NAME) return values;
  throw notUnderstood.error({ request: 'VBoxManage showvminfo' });
}

async function describe(vboxmanage: VBoxManage, id: string) {
  try {
    const output = await vboxmanage.onVm('showvminfo', id, ['--machinereadable']);
    const values = await withUnshownSettings(vboxmanage, understood(parseMachineReadable(output)));
    return {
      ...readVmInfo(id, values),
      stamp: stampOf([readDetails(values), output.match(/^(Current)?Snapshot.*/gm)]),
    };
  } catch (error) {
    if (hasCode(error, 'access-denied')) return inaccessibleVm(id);
    throw error;
  }
}

async function details(vboxmanage: VBoxManage, id: string) {
  const values = understood(await vboxmanage.showVmInfo(id));
  if (!values.has('SnapshotName')) return { ...readDetails(values), snapshots: [] };
  const snapshots = parseSnapshots(
    await vboxmanage.onVm('snapshot', id, ['list', '--machinereadable']),
    await vboxmanage.onVm('snapshot', id, ['list']).catch(() => ''),
  );
  if (!snapshots.some(({ current }) => current))
    throw notUnderstood.error({ request: 'VBoxManage snapshot list' });
  return {
    ...readDetails(values),
    snapshots: await withDates(vboxmanage, values.get('CfgFile') ?? '', snapshots),
  };
}

/** VBoxManage prints neither when a snapshot was taken nor whether it is live. */
async function withDates(
  { computer }: VBoxManage,
  settingsFile: string,
  snapshots: Snapshot[],
): Promise<Snapshot[]> {
  const xml = await computer.readFile(settingsFile).catch(asEmpty);
  const stored = new Map(
    parseSettingsFile(String(xml), settingsFile)?.snapshots.map((each) => [each.id, each]),
  );
  return snapshots.map((snapshot) => ({ ...stored.get(snapshot.id), ...snapshot }));
}
