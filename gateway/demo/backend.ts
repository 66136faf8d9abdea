import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Emitter } from '../../protocol/events/emitter.ts';
import { noSuchSnapshot, noSuchVm, notInDemo, wrongState } from '../../protocol/failures/virtualbox.ts';
import {
  isLive,
  isStopped,
  type PowerAction,
  powerActionsIn,
  type VmState,
} from '../../protocol/virtualbox/states.ts';
import { encodePng } from '../base/png.ts';
import type { Backend } from '../virtualbox/backend.ts';
import type { Operation } from '../virtualbox/capabilities/control.ts';
import { fitWithin, scaleDown } from '../virtualbox/display/scale.ts';
import { APPLIANCE_FILE, demoCreation } from './creation.ts';
import { demoGuestReport } from './guest-report.ts';
import { demoLog } from './logs.ts';
import { demoNetworks } from './networks.ts';
import { demoHostUsb, demoSettings } from './settings.ts';
import { demoSpace } from './space.ts';
import { demoStorage, ISO_SIZES_MB } from './storage.ts';
import { demoUsage } from './usage.ts';
import { type DemoVm, ON_LOOPBACK } from './vm.ts';

const STEP_MS = 200;
const STEP_PERCENT = 20;

const STATE_AFTER: Record<PowerAction, VmState> = {
  start: 'running',
  pause: 'paused',
  resume: 'running',
  shutdown: 'poweroff',
  save: 'saved',
  reset: 'running',
  poweroff: 'poweroff',
  discard: 'poweroff',
};

/** Takes about a second, so that there is progress to see, and a task to cancel. */
export async function work({ signal, progress }: Operation = {}): Promise<void> {
  for (let percent = 0; percent < 100; percent += STEP_PERCENT) {
    progress?.(percent);
    await sleep(STEP_MS);
    signal?.throwIfAborted();
  }
}

/** A VirtualBox host in memory. It opens no port, runs no program and touches no file. */
export function demoBackend(vms: DemoVm[]): Backend {
  const changed = new Emitter<string>();
  /** Emitted after a VM was added to `vms`, or taken out. */
  const listChanged = new Emitter();
  /** The targets that wait for a teleport, by password. */
  const waiting = new Map<string, string>();
  const list = () => vms.map(({ info }) => ({ id: info.id, name: info.name }));

  function find(id: string, allows = (_: VmState) => true): DemoVm {
    const vm = vms.find(({ info }) => info.id === id);
    if (!vm) throw noSuchVm.error();
    if (!allows(vm.info.state)) throw wrongState.error({ name: vm.info.name, state: vm.info.state });
    return vm;
  }

  function findWithSnapshot(id: string, snapshot: string, allows?: (state: VmState) => boolean): DemoVm {
    const vm = find(id, allows);
    if (vm.details.snapshots.some((each) => each.id === snapshot)) return vm;
    throw noSuchSnapshot.error();
  }

  function enter(id: string, state: VmState): void {
    find(id).enter(state);
    changed.emit(id);
  }

  const lacks = (): never => {
    throw notInDemo.error();
  };

  return {
    inventory: {
      about: async () => ({ version: '7.2.6', defaultModule: 'vrdp' }),
      list: async () => list(),
      describe: async (id) => find(id).info,
      details: async (id) => find(id).details,
      watch(watcher, lifetime) {
        watcher.listed(list());
        lifetime.add(listChanged.subscribe(() => watcher.listed(list())));
        lifetime.add(changed.subscribe(watcher.changed));
        return new Promise((resolve) => lifetime.add(resolve));
      },
    },
    power: {
      async apply(id, action, operation) {
        const vm = find(id, (state) => powerActionsIn(state).includes(action));
        if (action === 'start' || action === 'save') await work(operation);
        if (action === 'reset') vm.guest.reset();
        enter(id, STATE_AFTER[action]);
      },
    },
    snapshots: {
      async take(id, request, operation) {
        await work(operation);
        find(id).takeSnapshot(request);
      },
      edit: async (id, snapshot, changes) => findWithSnapshot(id, snapshot).editSnapshot(snapshot, changes),
      async restore(id, snapshot, operation) {
        await work(operation);
        findWithSnapshot(id, snapshot, isStopped).restoreSnapshot(snapshot);
      },
      async delete(id, snapshot, operation) {
        await work(operation);
        findWithSnapshot(id, snapshot).deleteSnapshot(snapshot);
      },
    },
    discs: {
      listFolder: async () => [
        ...Object.entries(ISO_SIZES_MB).map(([name, size]) => ({
          name,
          kind: 'file' as const,
          bytes: size * 2 ** 20,
        })),
        APPLIANCE_FILE,
      ],
      async mount(id, drive, iso) {
        find(id).drive = { ...drive, medium: iso === null ? undefined : posix.basename(iso) };
      },
    },
    teleporter: {
      async receive(id, { password }) {
        waiting.set(password, id);
        enter(id, 'teleportingin');
        while (find(id).info.state === 'teleportingin') await sleep(STEP_MS, undefined, { ref: false });
        waiting.delete(password);
        find(id, isLive);
      },
      async send(id, { password }, operation) {
        await work(operation);
        const target = find(waiting.get(password) ?? '');
        target.guest = find(id).guest;
        enter(id, 'teleported');
        enter(target.info.id, 'running');
      },
    },
    guestReports: { read: async (id) => demoGuestReport(find(id)) },
    settings: demoSettings(find),
    hostUsb: demoHostUsb(),
    usb: { addRemoteFilter: async () => lacks() },
    display: {
      source: (id) => find(id).guest,
      async screenshot(id, { fit }) {
        const screen = find(id, isLive).guest.screenshot();
        const size = fitWithin(screen, fit ?? screen);
        return encodePng(scaleDown(screen.bytes, screen, size), size);
      },
      hintMode: async (id, _, size) => find(id, isLive).guest.setScreenSize(size),
      async configure(id, { properties }) {
        find(id).vrde = { ...ON_LOOPBACK, address: properties?.['TCP/Address'] ?? ON_LOOPBACK.address };
      },
      clients: async () => lacks(),
      vncPassword: async () => lacks(),
    },
    serial: {
      open: (id) => find(id).guest.openSerialPort(),
      configure: async () => lacks(),
      findUsers: async () => [],
    },
    space: demoSpace(vms),
    ...demoCreation({ vms, listChanged: () => listChanged.emit(), work }),
    logs: { open: async (id, index) => (index === 0 ? demoLog(find(id)) : undefined) },
    usage: demoUsage,
    storage: demoStorage({ vms, listChanged: () => listChanged.emit(), work }),
    networks: demoNetworks(),
    connect: lacks,
    async close() {},
  };
}
