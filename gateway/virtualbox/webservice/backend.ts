import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import type { Drive, SnapshotRequest, VmDetails } from '../../../protocol/virtualbox/api.ts';
import type { PowerAction } from '../../../protocol/virtualbox/states.ts';
import type { WebServiceSettings } from '../../config/settings.ts';
import {
  type Backend,
  type FolderEntry,
  type HostInfo,
  type Progress,
  requireUuid,
  SERIAL_PORT_RESOURCES,
  type SerialServer,
  type TeleportDoor,
  type VmEntry,
  type VmInfo,
  type VrdeChange,
  type Watcher,
} from '../backend.ts';
import { VmTurns } from '../locks.ts';
import { fitWithin } from '../scale.ts';
import { REMOTE_USB_FILTER_NAME } from '../usb-filter.ts';
import { moduleOfPack, parseVersion } from '../vrde-module.ts';
import type { Ref } from './logon.ts';
import { LogonPool } from './logon-pool.ts';
import { changeSettings, follow, launch, otherwise, withConsole, withMutable } from './operations.ts';
import type { Fields } from './soap.ts';
import { readDetails, readEntries, readVmInfo } from './vm-info.ts';
import { followEvents } from './watch.ts';

const CONSOLE_METHODS = {
  pause: 'pause',
  resume: 'resume',
  shutdown: 'powerButton',
  reset: 'reset',
} as const;
/** As VBoxManage's. */
const MAX_TELEPORT_DOWNTIME_MS = 250;
/** By the numbers of `FsObjType`. Links are left out: they could lead out of the folder. */
const ENTRY_KINDS: Readonly<Record<string, FolderEntry['kind']>> = { 4: 'folder', 6: 'file' };

/** A VirtualBox that is reached through vboxwebsrv. */
export class WebServiceBackend implements Backend {
  readonly #logons: LogonPool;
  readonly #turns = new VmTurns();
  /** Stands for a VM's details, which cost too many calls to read at each refresh. */
  readonly #eventCounts = new Map<string, number>();
  #watches = 0;

  constructor(settings: WebServiceSettings, timeoutMs?: number) {
    this.#logons = new LogonPool(settings, timeoutMs);
  }

  about(): Promise<HostInfo> {
    return this.#logons.use(async ({ virtualBox }) => {
      const version = parseVersion(await virtualBox.get('version'));
      const properties = await virtualBox.open('ISystemProperties', 'getSystemProperties');
      const pack = await properties.get('defaultVRDEExtPack').catch(otherwise(''));
      return { version, defaultModule: moduleOfPack(pack, version) };
    });
  }

  list(): Promise<VmEntry[]> {
    return this.#logons.use(({ virtualBox }) => readEntries(virtualBox));
  }

  watch(watcher: Watcher, lifetime: Lifetime): Promise<void> {
    this.#watches++;
    this.#eventCounts.clear();
    const changed = (id: string) => {
      this.#eventCounts.set(id, (this.#eventCounts.get(id) ?? 0) + 1);
      watcher.changed(id);
    };
    return this.#logons.use((logon) => followEvents(logon, { ...watcher, changed }, lifetime));
  }

  describe(id: string): Promise<VmInfo> {
    const stamp = `${this.#watches}/${this.#eventCounts.get(id) ?? 0}`;
    return this.#inTurn(id, async (machine) => ({ ...(await readVmInfo(id, machine)), stamp }));
  }

  details(id: string): Promise<VmDetails> {
    return this.#inTurn(id, readDetails);
  }

  screenshot(id: string, fit: Size): Promise<Uint8Array> {
    return this.#withConsole(id, async (console) => {
      const display = await console.open('IDisplay', 'getDisplay');
      const mode = await display.call('getScreenResolution', { screenId: 0 });
      const side = (name: keyof Size) => Number(mode.text(name)) || fit[name];
      const size = fitWithin({ width: side('width'), height: side('height') }, fit);
      const reply = await display.call('takeScreenShotToArray', {
        screenId: 0,
        ...size,
        bitmapFormat: 'PNG',
      });
      return Buffer.from(reply.text(), 'base64');
    });
  }

  listFolder(path: string): Promise<FolderEntry[]> {
    return this.#logons.use(async ({ virtualBox }) => {
      const appliance = await virtualBox.open('IAppliance', 'createAppliance');
      const explorer = await appliance.open('IVFSExplorer', 'createVFSExplorer', { URI: `file://${path}` });
      await follow(explorer.open('IProgress', 'update'));
      const list = await explorer.call('entryList');
      const [types, sizes] = [list.texts('types'), list.texts('sizes')];
      return list.texts('names').flatMap((name, index) => {
        const kind = ENTRY_KINDS[types[index] ?? ''];
        return kind ? { name, kind, bytes: Number(sizes[index] ?? 0) } : [];
      });
    });
  }

  async power(id: string, action: PowerAction, progress: Progress): Promise<void> {
    if (action === 'start') await this.#inTurn(id, (machine) => launch(machine, progress));
    else if (action === 'save') await this.#runTask(id, 'saveState', {}, progress);
    else if (action === 'poweroff') {
      await this.#withConsole(id, (console) => follow(console.open('IProgress', 'powerDown'), progress));
    } else await this.#withConsole(id, (console) => console.call(CONSOLE_METHODS[action]));
  }

  async receiveTeleport(id: string, { port, password }: TeleportDoor): Promise<void> {
    const door = { teleporterPort: port, teleporterPassword: password, teleporterEnabled: true };
    await this.#change(id, (mutable) => mutable.set(door));
    try {
      // This takes no turn: it lasts until the teleport is over, and a power-off has to get past it.
      await this.#withMachine(id, launch);
    } finally {
      // Or else its next start would wait for a teleport too.
      await this.#change(id, (mutable) => mutable.set({ teleporterEnabled: false })).catch(() => {});
    }
  }

  teleport(id: string, { host, port, password }: TeleportDoor, progress: Progress): Promise<void> {
    const fields = { hostname: host, tcpport: port, password, maxDowntime: MAX_TELEPORT_DOWNTIME_MS };
    return this.#withConsole(id, (console) =>
      follow(console.open('IProgress', 'teleport', fields), progress),
    );
  }

  takeSnapshot(id: string, { name, description = '' }: SnapshotRequest, progress: Progress): Promise<void> {
    return this.#runTask(id, 'takeSnapshot', { name, description, pause: true }, progress);
  }

  restoreSnapshot(id: string, snapshot: string, progress: Progress): Promise<void> {
    return this.#inTurn(id, async (machine) => {
      const found = await machine.open('ISnapshot', 'findSnapshot', { nameOrId: requireUuid(snapshot) });
      await withMutable(machine, (mutable) =>
        follow(mutable.open('IProgress', 'restoreSnapshot', { snapshot: found.id }), progress),
      );
    });
  }

  async deleteSnapshot(id: string, snapshot: string, progress: Progress): Promise<void> {
    await this.#runTask(id, 'deleteSnapshot', { id: requireUuid(snapshot) }, progress);
  }

  mount(id: string, { controller, port, device }: Drive, iso: string | null, force: boolean): Promise<void> {
    return this.#change(id, async (mutable) => {
      const image = { location: iso ?? '', deviceType: 'DVD', accessMode: 'ReadOnly', forceNewUuid: false };
      const medium =
        iso === null ? '' : (await mutable.logon.virtualBox.open('IMedium', 'openMedium', image)).id;
      await mutable.call('mountMedium', { name: controller, controllerPort: port, device, medium, force });
    });
  }

  hintMode(id: string, monitor: number, { width, height }: Size): Promise<void> {
    return this.#withConsole(id, async (console) => {
      const display = await console.open('IDisplay', 'getDisplay');
      const place = { display: monitor - 1, enabled: true, changeOrigin: false, originX: 0, originY: 0 };
      await display.call('setVideoModeHint', { ...place, width, height, bitsPerPixel: 32, notify: true });
    });
  }

  configureVrde(id: string, { enable, ports, address, pack }: VrdeChange): Promise<void> {
    return this.#change(id, async (mutable) => {
      const server = await mutable.open('IVRDEServer', 'getVRDEServer');
      await server.set({ VRDEExtPack: pack === 'default' ? '' : pack });
      for (const [key, value] of Object.entries({ 'TCP/Address': address, 'TCP/Ports': ports })) {
        if (value !== undefined) await server.call('setVRDEProperty', { key, value });
      }
      await server.set({ enabled: enable });
    });
  }

  configureSerialPort(id: string, { number, mode, path }: SerialServer): Promise<void> {
    return this.#change(id, async (mutable) => {
      const port = await mutable.open('ISerialPort', 'getSerialPort', { slot: number - 1 });
      if (!(await port.is('enabled'))) {
        const { ioBase, irq } = SERIAL_PORT_RESOURCES[number - 1]!;
        const before71 = /^([56]|7_0)/.test(await mutable.logon.virtualBox.get('APIVersion'));
        await port.set({ enabled: true, [before71 ? 'IOBase' : 'IOAddress']: ioBase, IRQ: irq });
      }
      // A running VM acts on each setting at once, and a mode is refused until it has a path.
      await port.set({ hostMode: 'Disconnected' });
      await port.set({ path, server: true, hostMode: mode === 'server' ? 'HostPipe' : 'TCP' });
    });
  }

  addRemoteUsbFilter(id: string): Promise<void> {
    return this.#change(id, async (mutable) => {
      const filters = await mutable.open('IUSBDeviceFilters', 'getUSBDeviceFilters');
      const position = (await filters.openAll('IUSBDeviceFilter', 'getDeviceFilters')).length;
      const filter = await filters.open('IUSBDeviceFilter', 'createDeviceFilter', {
        name: REMOTE_USB_FILTER_NAME,
      });
      await filter.set({ remote: 'yes', active: true });
      await filters.call('insertDeviceFilter', { position, filter: filter.id });
    });
  }

  close(): Promise<void> {
    return this.#logons.close();
  }

  #runTask(id: string, method: string, fields: Fields, progress: Progress): Promise<void> {
    return this.#inTurn(id, (machine) =>
      withMutable(machine, (mutable) => follow(mutable.open('IProgress', method, fields), progress, method)),
    );
  }

  #change(id: string, change: (mutable: Ref) => Promise<unknown>): Promise<void> {
    return this.#inTurn(id, (machine) => changeSettings(machine, change));
  }

  #withConsole<T>(id: string, use: (console: Ref) => Promise<T>): Promise<T> {
    return this.#inTurn(id, (machine) => withConsole(machine, use));
  }

  #inTurn<T>(id: string, use: (machine: Ref) => Promise<T>): Promise<T> {
    return this.#turns.take(id, () => this.#withMachine(id, use));
  }

  #withMachine<T>(id: string, use: (machine: Ref) => Promise<T>): Promise<T> {
    return this.#logons.use(async ({ virtualBox }) =>
      use(await virtualBox.open('IMachine', 'findMachine', { nameOrId: requireUuid(id) })),
    );
  }
}
