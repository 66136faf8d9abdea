import { posix } from 'node:path';
import { VM_STATES } from '../../../protocol/virtualbox/states.ts';
import { RENAMED_STATES } from '../../virtualbox/webservice/vm-info.ts';
import { fail } from './com-error.ts';
import { attributes, ComObject, type Methods, progressOf, Results } from './com-object.ts';
import { newUsbFilter, type UsbFilter } from './config.ts';
import type { Session } from './session-object.ts';
import type { StandInSnapshot } from './snapshots.ts';
import type { StandInVm } from './vm.ts';

const STATE_WORDS =
  /^(?:live|online|deleting|restoring|setting|teleporting|paused|snapshot(?:ting)?|vm$|[a-z]+)/;
const VRDE_PROPERTY_KEYS: Readonly<Record<string, 'ports' | 'address'>> = {
  'TCP/Ports': 'ports',
  'TCP/Address': 'address',
};

/** `livesnapshotting` becomes `LiveSnapshotting`. */
function camelCase(state: string): string {
  const word = STATE_WORDS.exec(state)?.[0];
  if (!word) return '';
  return (
    (word === 'vm' ? 'VM' : word[0]!.toUpperCase() + word.slice(1)) + camelCase(state.slice(word.length))
  );
}

const STATE_NAMES = new Map([
  ...VM_STATES.map((state) => [state, camelCase(state)] as const),
  ...Object.entries(RENAMED_STATES).map(([name, state]) => [state, name] as const),
]);

const objects = new WeakMap<object, ComObject>();

/** The same thing must always be the same object, to get the same reference. */
function objectFor(subject: object, create: () => ComObject): ComObject {
  if (!objects.has(subject)) objects.set(subject, create());
  return objects.get(subject)!;
}

export const machineObject = (vm: StandInVm): ComObject =>
  objectFor(vm, () => {
    const refuse = () =>
      fail('wrong-state', 'The machine is not mutable (state is not locked for a session)');
    const methods = machineMethods(vm, refuse);
    const limited = Object.entries(methods).map(([name, method]): [string, Methods[string]] => [
      name,
      (call) =>
        vm.state === 'inaccessible'
          ? fail('inaccessible', 'The object functionality is limited')
          : method(call),
    ]);
    return new ComObject('IMachine', {
      ...Object.fromEntries(limited),
      getId: () => vm.id,
      getAccessible: () => vm.state !== 'inaccessible',
    });
  });

/** The `IMachine` of a session, through which alone a VM is changed. */
export const mutableMachineObject = (vm: StandInVm, session: Session): ComObject =>
  new ComObject('IMachine', {
    ...machineMethods(vm, () => session.beginChange()),
    saveSettings: () => session.save(),
    saveState: () => progressOf((progress) => vm.saveState(progress)),
    takeSnapshot: ({ text }) =>
      new Results({
        id: '',
        returnval: progressOf((progress) => vm.takeSnapshot(text('name'), text('description'), progress)),
      }),
    restoreSnapshot: ({ object }) =>
      progressOf((progress) => vm.restoreSnapshot(String(object('snapshot')?.subject), progress)),
    deleteSnapshot: ({ text }) => progressOf((progress) => vm.deleteSnapshot(text('id'), progress)),
    mountMedium: ({ text, number, object }) => {
      session.beginChange();
      const medium = String(object('medium')?.subject ?? '');
      vm.mount(text('name'), number('controllerPort'), number('device'), medium, text('force') === 'true');
    },
  });

function machineMethods(vm: StandInVm, beforeChange: () => void): Methods {
  const { config } = vm;
  const session = (object: ComObject | undefined) => object?.subject as Session;
  return {
    ...attributes(config, ['name', 'groups', 'description', 'memorySize', 'CPUCount'], beforeChange),
    ...attributes(config, ['teleporterEnabled', 'teleporterPort', 'teleporterPassword'], beforeChange),
    getState: () => STATE_NAMES.get(vm.state),
    getOSTypeId: () => Buffer.from(config.osType).toString('hex'),
    getGraphicsAdapter: () =>
      new ComObject('IGraphicsAdapter', { getMonitorCount: () => config.monitorCount }),
    getVRDEServer: () => vrdeObject(vm, beforeChange),
    getSerialPort: ({ number }) => serialPortObject(vm, number('slot'), beforeChange),
    getUSBControllers: () => [new ComObject('IUSBController', { getType: () => 'OHCI' })],
    getUSBDeviceFilters: () => usbFiltersObject(vm, beforeChange),
    getMediumAttachments: () =>
      config.drives.map(({ controller, port, device, medium }) => ({
        machine: machineObject(vm),
        medium: medium && mediumObject(medium),
        controller,
        port,
        device,
        type: 'DVD',
      })),
    getCurrentSnapshot: () => (vm.snapshots.current ? snapshotObject(vm, vm.snapshots.current) : ''),
    findSnapshot: ({ text }) => snapshotObject(vm, vm.snapshots.find(text('nameOrId'))),
    lockMachine: ({ object }) => session(object('session')).lock(vm),
    launchVMProcess: ({ object }) => {
      vm.requireStopped();
      session(object('session')).lock(vm);
      return progressOf((progress) => vm.start(progress));
    },
  };
}

export const mediumObject = (path: string) =>
  new ComObject('IMedium', { getName: () => posix.basename(path) }, path);

const snapshotObject = (vm: StandInVm, snapshot: StandInSnapshot): ComObject =>
  objectFor(snapshot, () => {
    const methods = {
      getId: () => snapshot.id,
      getName: () => snapshot.name,
      getDescription: () => snapshot.description,
      getChildren: () => vm.snapshots.childrenOf(snapshot).map((child) => snapshotObject(vm, child)),
    };
    return new ComObject('ISnapshot', methods, snapshot.id);
  });

const vrdeObject = (vm: StandInVm, beforeChange: () => void) =>
  new ComObject('IVRDEServer', {
    ...attributes(vm.config.vrde, ['enabled', 'authType'], beforeChange),
    getVRDEProperties: () =>
      vm.vrdeProperties.length > 0 ? vm.vrdeProperties : fail('failed', 'The extension pack does not exist'),
    getVRDEProperty: ({ text }) => vm.config.vrde[VRDE_PROPERTY_KEYS[text('key')]!] ?? '',
    setVRDEProperty: ({ text }) => {
      beforeChange();
      vm.config.vrde[VRDE_PROPERTY_KEYS[text('key')]!] = text('value');
    },
    setVRDEExtPack: ({ text }) => {
      beforeChange();
      vm.config.vrde.pack = text('VRDEExtPack');
    },
  });

function serialPortObject(vm: StandInVm, slot: number, beforeChange: () => void): ComObject {
  const port = vm.config.serialPorts[slot] ?? fail('failed', `Invalid slot number: ${slot}`);
  const beforeHardwareChange = () => {
    if (vm.hasProcess) fail('wrong-state', 'The machine is not mutable (state is Running)');
    beforeChange();
  };
  return new ComObject('ISerialPort', {
    ...attributes(port, ['enabled', 'IOAddress', 'IRQ'], beforeHardwareChange),
    ...attributes(port, ['hostMode', 'server', 'path'], beforeChange),
  });
}

function usbFiltersObject({ config }: StandInVm, beforeChange: () => void): ComObject {
  const filterObject = (filter: UsbFilter) =>
    new ComObject(
      'IUSBDeviceFilter',
      attributes(filter, Object.keys(filter) as (keyof UsbFilter)[], beforeChange),
      filter,
    );
  return new ComObject('IUSBDeviceFilters', {
    getDeviceFilters: () => config.usbFilters.map(filterObject),
    createDeviceFilter: ({ text }) => filterObject(newUsbFilter(text('name'))),
    insertDeviceFilter: ({ number, object }) => {
      beforeChange();
      config.usbFilters.splice(number('position'), 0, object('filter')?.subject as UsbFilter);
    },
  });
}
