import { once } from 'node:events';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { notUnderstood } from '../../../protocol/failures/virtualbox.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { Display, VrdeModule } from '../capabilities/display.ts';
import { requireUuid, type VmInfo } from '../capabilities/inventory.ts';
import { asEmpty, withPrivateFile } from '../computer/computer.ts';
import { moduleDeclaring } from '../display/vrde-module.ts';
import { describeVrde } from '../display/vrde-settings.ts';
import { retryWhileLocked } from '../locks.ts';
import { integer, parseMachineReadable, readState, type Values } from './machine-readable.ts';
import { parseSettingsFile } from './observer/settings-file.ts';
import { flags, type VBoxManage } from './program.ts';

const SHRINK_WORKER = new URL(`./shrink-worker${extname(import.meta.url)}`, import.meta.url);

export const display = (vboxmanage: VBoxManage): Display => ({
  screenshot(id, { monitor, fit }) {
    return withPrivateFile(vboxmanage.computer, async (file) => {
      await vboxmanage.onVm('controlvm', id, ['screenshotpng', file, String(monitor - 1)]);
      const png = await vboxmanage.computer.readFile(file);
      return fit ? shrinkPng(png, fit) : png;
    });
  },

  async hintMode(id, monitor, { width, height }) {
    await vboxmanage.onVm('controlvm', id, [
      'setvideomodehint',
      ...[width, height, 32, monitor - 1].map(String),
    ]);
  },

  async configure(id, { enable, properties = {}, pack, multiConnection }) {
    const assignments = Object.entries(properties).map(([name, value]) => `${name}=${value}`);
    if (!isLive(readState(await vboxmanage.showVmInfo(id)))) {
      await vboxmanage.onVm('modifyvm', id, [
        ...flags({
          '--vrde': enable && 'off',
          '--vrdeextpack': pack,
          '--vrdemulticon': multiConnection && 'on',
        }),
        ...assignments.flatMap((assignment) => ['--vrdeproperty', assignment]),
        ...flags({ '--vrde': enable && 'on' }),
      ]);
      return;
    }
    const control = (...args: string[]) => vboxmanage.onVm('controlvm', id, args);
    if (enable) await control('vrde', 'off');
    for (const assignment of assignments) await control('vrdeproperty', assignment);
    if (enable) await control('vrde', 'on');
  },

  async clients(id) {
    const show = () => vboxmanage.run(['showvminfo', requireUuid(id), '--machinereadable']);
    const output = await retryWhileLocked(show);
    const values = parseMachineReadable(output);
    // This line follows the snapshots, whose texts can imitate it, so the last one counts.
    const runLevel = [...output.matchAll(/^GuestAdditionsRunLevel=(\d)/gm)].at(-1)?.[1];
    return {
      connected: values.get('VRDEActiveConnection') === 'on',
      // Since 6.0 this key has two equals signs.
      count: integer(values.get('VRDEClients')?.replace('=', ''), 0),
      latestName: values.get('VRDEClientName') ?? '',
      additionsRunning: integer(runLevel, 0) > 0,
    };
  },

  async vncPassword(id) {
    return readProperty(
      await withUnshownSettings(vboxmanage, await vboxmanage.showVmInfo(id)),
      'VNCPassword',
    );
  },
});

/** Adds the two settings that `showvminfo` leaves out, from the VM's file. */
export async function withUnshownSettings({ computer }: VBoxManage, values: Values): Promise<Values> {
  const file = values.get('CfgFile');
  if (!file) return values;
  const xml = String(await computer.readFile(file).catch(asEmpty));
  const saved = parseSettingsFile(xml, file)?.values ?? [];
  return new Map([
    ...values,
    ...[...saved].filter(([key]) => key === 'vrdeextpack' || key === 'vrdeproperty[VNCPassword]'),
  ]);
}

function readProperty(values: Values, name: string): string {
  const value = values.get(`vrdeproperty[${name}]`) ?? '';
  return value === '<not set>' ? '' : value;
}

export function readVrde(values: Values, module?: VrdeModule): Pick<VmInfo, 'vrde' | 'vrdePack'> {
  if (values.get('vrde') !== 'on') return { vrdePack: values.get('vrdeextpack') };
  const declared = [...values.keys()].flatMap((key) => /^vrdeproperty\[(.*)\]$/.exec(key)?.[1] ?? []);
  const known: Record<string, string | undefined> = {
    'TCP/Ports': values.get('vrdeports'),
    'TCP/Address': values.get('vrdeaddress'),
    // Where the VM's file cannot be read, as when it is encrypted, it may have one.
    VNCPassword: values.has('vrdeextpack') ? undefined : 'unknown',
  };
  const vrde = describeVrde({
    port: integer(values.get('vrdeport'), -1),
    module: module ?? moduleDeclaring(declared.filter((name) => name !== 'VNCPassword')),
    authentication: values.get('vrdeauthtype') ?? '',
    multiConnection: values.get('vrdemulticon') === 'on',
    reuseConnection: values.get('vrdereusecon') === 'on',
    settingsFile: values.get('CfgFile') ?? '',
    property: (name) => known[name] ?? readProperty(values, name),
  });
  return { vrde };
}

/** In a thread, because decoding a whole screen would hold up every console. */
async function shrinkPng(png: Uint8Array, fit: Size): Promise<Uint8Array> {
  try {
    return (await once(new Worker(SHRINK_WORKER, { workerData: { png, fit } }), 'message'))[0];
  } catch {
    throw notUnderstood.error({ request: 'VBoxManage controlvm screenshotpng' });
  }
}
