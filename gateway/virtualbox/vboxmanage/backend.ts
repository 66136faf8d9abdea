import { createHash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import type { Drive, SnapshotRequest, VmDetails } from '../../../protocol/virtualbox/api.ts';
import { isLive, type PowerAction } from '../../../protocol/virtualbox/states.ts';
import {
  type Backend,
  type HostInfo,
  inaccessibleVm,
  type Progress,
  requireUuid,
  SERIAL_PORT_RESOURCES,
  type SerialServer,
  TASK_TIMEOUT_MS,
  type TeleportDoor,
  type VmEntry,
  type VmInfo,
  type VrdeChange,
  type Watcher,
} from '../backend.ts';
import { isKind } from '../error.ts';
import { retryWhileLocked, VmTurns } from '../locks.ts';
import { REMOTE_USB_FILTER_NAME } from '../usb-filter.ts';
import { parseVersion } from '../vrde-module.ts';
import { listLocalFolder, shrinkPng, withPrivateFile } from './files.ts';
import { parseDefaultModule, parseVmList } from './lists.ts';
import { parseMachineReadable } from './machine-readable.ts';
import { type RunOptions, VBoxManageProgram } from './program.ts';
import { parseSnapshots } from './snapshots.ts';
import { countUsbFilters, readDetails, readVmInfo } from './vm-info.ts';
import { pollVms } from './watch.ts';

export const POWER_TIMEOUT_MS = 3 * 60_000;

/** In a VM's extra data, it tells a teleporter that the gateway switched on from an operator's. */
const TELEPORTER_MARK = { key: 'vrdp-web/teleporter', value: 'switched-on-by-gateway' };

const CONTROL_VERBS = {
  pause: 'pause',
  resume: 'resume',
  shutdown: 'acpipowerbutton',
  save: 'savestate',
  reset: 'reset',
  poweroff: 'poweroff',
} as const;

const task = (progress: Progress): RunOptions => ({ progress, timeoutMs: TASK_TIMEOUT_MS });

/** `name value` for each option that has a value. Options have their 5.2 spellings, which 7.2 still takes. */
const flags = (options: Record<string, string | number | undefined>) =>
  Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : [name, String(value)]));

/** The VirtualBox of this computer and this user. */
export class VBoxManageBackend implements Backend {
  readonly #program: VBoxManageProgram;
  readonly #turns = new VmTurns();

  constructor(path: string) {
    this.#program = new VBoxManageProgram(path);
  }

  async about(): Promise<HostInfo> {
    const optional = (...args: string[]) => this.#program.run(args).catch(() => '');
    const [version, properties, packs] = await Promise.all([
      optional('--version').then(parseVersion),
      optional('list', 'systemproperties'),
      optional('list', 'extpacks'),
    ]);
    return { version, defaultModule: parseDefaultModule(properties, packs, version) };
  }

  async list(): Promise<VmEntry[]> {
    return parseVmList(await this.#program.run(['list', 'vms']));
  }

  watch(watcher: Watcher, lifetime: Lifetime): Promise<void> {
    return pollVms(this.#program, watcher, lifetime);
  }

  async describe(id: string): Promise<VmInfo> {
    try {
      const output = await this.#run('showvminfo', id, ['--machinereadable']);
      const values = parseMachineReadable(output);
      const details = JSON.stringify([readDetails(values), output.match(/^(Current)?Snapshot.*/gm)]);
      return { ...readVmInfo(id, values), stamp: createHash('sha256').update(details).digest('base64') };
    } catch (error) {
      if (isKind(error, 'inaccessible')) return inaccessibleVm(id);
      throw error;
    }
  }

  async details(id: string): Promise<VmDetails> {
    const values = await this.#settings(id);
    if (!values.has('SnapshotName')) return { ...readDetails(values), snapshots: [] };
    const snapshots = parseSnapshots(
      await this.#run('snapshot', id, ['list', '--machinereadable']),
      await this.#run('snapshot', id, ['list']).catch(() => ''),
    );
    return { ...readDetails(values), snapshots };
  }

  screenshot(id: string, fit: Size): Promise<Uint8Array> {
    return withPrivateFile(async (file) => {
      await this.#run('controlvm', id, ['screenshotpng', file]);
      return shrinkPng(file, fit);
    });
  }

  readonly listFolder = listLocalFolder;

  async power(id: string, action: PowerAction, progress: Progress): Promise<void> {
    const options = action === 'save' ? task(progress) : { progress, timeoutMs: POWER_TIMEOUT_MS };
    if (action !== 'start') return void (await this.#run('controlvm', id, [CONTROL_VERBS[action]], options));
    // VirtualBox leaves this on after a teleport has arrived, and the VM would wait for another.
    if ((await this.#settings(id)).get('teleporterenabled') === 'on') {
      const mark = await this.#run('getextradata', id, [TELEPORTER_MARK.key]);
      if (mark.includes(TELEPORTER_MARK.value)) await this.#closeTeleporter(id);
    }
    await this.#run('startvm', id, ['--type', 'headless'], options);
  }

  async receiveTeleport(id: string, { port, password }: TeleportDoor): Promise<void> {
    await this.#run('setextradata', id, [TELEPORTER_MARK.key, TELEPORTER_MARK.value]);
    await this.#withPasswordFile(password, (file) =>
      this.#run(
        'modifyvm',
        id,
        flags({ '--teleporter': 'on', '--teleporterport': port, '--teleporterpasswordfile': file }),
      ),
    );
    try {
      // This takes no turn: it lasts until the teleport is over, and a power-off has to get past it.
      const start = ['startvm', id, '--type', 'headless'];
      await retryWhileLocked(() => this.#program.run(start, { timeoutMs: TASK_TIMEOUT_MS }));
    } catch (error) {
      // Or else its next start would wait for a teleport too.
      await this.#closeTeleporter(id).catch(() => {});
      throw error;
    }
  }

  async teleport(id: string, { host, port, password }: TeleportDoor, progress: Progress): Promise<void> {
    await this.#withPasswordFile(password, (file) => {
      const args = ['teleport', ...flags({ '--host': host, '--port': port, '--passwordfile': file })];
      return this.#run('controlvm', id, args, task(progress));
    });
  }

  async takeSnapshot(id: string, { name, description }: SnapshotRequest, progress: Progress): Promise<void> {
    const args = ['take', name, ...flags({ '--description': description || undefined })];
    await this.#run('snapshot', id, args, task(progress));
  }

  async restoreSnapshot(id: string, snapshot: string, progress: Progress): Promise<void> {
    await this.#run('snapshot', id, ['restore', requireUuid(snapshot)], task(progress));
  }

  async deleteSnapshot(id: string, snapshot: string, progress: Progress): Promise<void> {
    await this.#run('snapshot', id, ['delete', requireUuid(snapshot)], task(progress));
  }

  async mount(
    id: string,
    { controller, port, device }: Drive,
    iso: string | null,
    force: boolean,
  ): Promise<void> {
    await this.#run('storageattach', id, [
      ...flags({ '--storagectl': controller, '--port': port, '--device': device }),
      ...flags({ '--type': 'dvddrive', '--medium': iso ?? 'emptydrive' }),
      ...(force ? ['--forceunmount'] : []),
    ]);
  }

  async hintMode(id: string, monitor: number, { width, height }: Size): Promise<void> {
    await this.#run('controlvm', id, ['setvideomodehint', ...[width, height, 32, monitor - 1].map(String)]);
  }

  async configureVrde(id: string, { enable, ports, address, pack }: VrdeChange): Promise<void> {
    if (pack !== undefined || !(await this.#isLive(id))) {
      const args = flags({
        '--vrdeextpack': pack,
        '--vrdeaddress': address,
        '--vrdeport': ports,
        '--vrde': enable && 'on',
      });
      await this.#run('modifyvm', id, args);
      return;
    }
    if (address !== undefined) await this.#run('controlvm', id, ['vrdeproperty', `TCP/Address=${address}`]);
    if (ports !== undefined) await this.#run('controlvm', id, ['vrdeport', ports]);
    if (enable) await this.#run('controlvm', id, ['vrde', 'on']);
  }

  async configureSerialPort(id: string, { number, mode, path }: SerialServer): Promise<void> {
    const values = await this.#settings(id);
    const isOn = values.get(`uart${number}`) !== 'off';
    if (isOn && isLive(readVmInfo(id, values).state)) {
      await this.#run('controlvm', id, [`changeuartmode${number}`, mode, path]);
      // That command saves nothing, so a power-off would undo it. This one changes nothing, and saves all.
      await this.#run('controlvm', id, ['vrde', values.get('vrde') === 'on' ? 'on' : 'off']);
      return;
    }
    const { ioBase, irq } = SERIAL_PORT_RESOURCES[number - 1]!;
    const switchOn = isOn ? [] : [`--uart${number}`, `0x${ioBase.toString(16)}`, String(irq)];
    await this.#run('modifyvm', id, [...switchOn, `--uartmode${number}`, mode, path]);
  }

  async addRemoteUsbFilter(id: string): Promise<void> {
    const position = String(countUsbFilters(await this.#settings(id)));
    const options = flags({ '--target': id, '--name': REMOTE_USB_FILTER_NAME, '--remote': 'yes' });
    await this.#inTurn(id, ['usbfilter', 'add', position, ...options]);
  }

  async close(): Promise<void> {
    this.#program.close();
  }

  async #settings(id: string): Promise<Map<string, string>> {
    return parseMachineReadable(await this.#run('showvminfo', id, ['--machinereadable']));
  }

  async #isLive(id: string): Promise<boolean> {
    return isLive((await this.describe(id)).state);
  }

  /** Any user can read a process's arguments. */
  #withPasswordFile<T>(password: string, use: (file: string) => Promise<T>): Promise<T> {
    return withPrivateFile((file) => writeFile(file, password).then(() => use(file)));
  }

  async #closeTeleporter(id: string): Promise<void> {
    await this.#run('modifyvm', id, ['--teleporter', 'off']);
    await this.#run('setextradata', id, [TELEPORTER_MARK.key]);
  }

  #run(command: string, id: string, args: readonly string[], options?: RunOptions): Promise<string> {
    return this.#inTurn(id, [command, id, ...args], options);
  }

  #inTurn(id: string, args: readonly string[], options?: RunOptions): Promise<string> {
    return this.#turns.take(requireUuid(id), () => retryWhileLocked(() => this.#program.run(args, options)));
  }
}
