import type { Drive, Snapshot, UsbSettings, VmDetails } from '../../../protocol/api/virtualbox.ts';
import {
  driveAt,
  INACCESSIBLE_NAME,
  inaccessibleVm,
  USB_CONTROLLERS,
  type VmEntry,
  type VmInfo,
} from '../capabilities/inventory.ts';
import { toVmState } from '../machine-state.ts';
import { takesAllRemoteDevices, USB_FILTER_SETTINGS } from '../usb-filter.ts';
import { readVrde } from './display.ts';
import type { Ref } from './logon.ts';
import { otherwise } from './operations.ts';
import { readSerialPorts } from './serial.ts';

const MAX_SNAPSHOTS = 1000;

export async function readEntries(virtualBox: Ref): Promise<VmEntry[]> {
  const entries: VmEntry[] = [];
  for (const machine of await virtualBox.openAll('IMachine', 'getMachines')) {
    // A VM may be removed while the list is read.
    const id = await machine.get('id').catch(otherwise(undefined));
    if (id) entries.push({ id, name: await machine.get('name').catch(otherwise(INACCESSIBLE_NAME)) });
  }
  return entries;
}

export async function readVmInfo(id: string, machine: Ref): Promise<VmInfo> {
  if (!(await machine.is('accessible'))) return inaccessibleVm(id);
  const state = toVmState(await machine.get('state'));
  return {
    id,
    name: await machine.get('name'),
    state,
    groups: (await machine.call('getGroups')).texts(),
    osType: await readOsType(machine),
    monitors: await machine
      .open('IGraphicsAdapter', 'getGraphicsAdapter')
      .then(async (adapter) => Number(await adapter.get('monitorCount')))
      .catch(otherwise(1)),
    ...(await readVrde(machine, state)),
  };
}

async function readOsType(machine: Ref): Promise<string> {
  const id = await machine.get('OSTypeId');
  const type = await machine.logon.virtualBox.call('getGuestOSType', { id }).catch(otherwise(undefined));
  return type?.child()?.text('description') || id;
}

export async function readDetails(machine: Ref): Promise<VmDetails> {
  return {
    description: await machine.get('description'),
    memoryMb: Number(await machine.get('memorySize')),
    cpus: Number(await machine.get('CPUCount')),
    snapshots: await readSnapshots(machine),
    drives: await readDrives(machine),
    usb: await readUsb(machine).catch(otherwise({ controllers: [], remoteFilter: false })),
    serialPorts: await readSerialPorts(machine),
  };
}

async function readSnapshots(machine: Ref): Promise<Snapshot[]> {
  const [current] = await machine.openAll('ISnapshot', 'getCurrentSnapshot');
  if (!current) return [];
  const snapshots: Snapshot[] = [];
  const visit = async (snapshot: Ref, parent?: string) => {
    if (snapshots.length >= MAX_SNAPSHOTS) return;
    const id = await snapshot.get('id');
    const [name, description] = [await snapshot.get('name'), await snapshot.get('description')];
    // The settings file keeps whole seconds.
    const takenAt = new Date(Number(await snapshot.get('timeStamp'))).toISOString().replace(/\.\d+/, '');
    const live = await snapshot.is('online');
    snapshots.push({ id, parent, name, description, current: snapshot.id === current.id, takenAt, live });
    for (const child of await snapshot.openAll('ISnapshot', 'getChildren')) await visit(child, id);
  };
  await visit(await machine.open('ISnapshot', 'findSnapshot', { nameOrId: '' }));
  return snapshots;
}

async function readDrives(machine: Ref): Promise<Drive[]> {
  // Attachments come inline, and each brings references that nobody asked for.
  const attachments = (await machine.call('getMediumAttachments')).children().map((fields) => {
    machine.logon.hold('IMachine', fields.text('machine'));
    machine.logon.hold('IBandwidthGroup', fields.text('bandwidthGroup'));
    return { fields, medium: machine.logon.hold('IMedium', fields.text('medium')) };
  });
  const drives: Drive[] = [];
  for (const { fields, medium } of attachments.filter(({ fields }) => fields.text('type') === 'DVD')) {
    const [port, device] = [Number(fields.text('port')), Number(fields.text('device'))];
    drives.push(driveAt(fields.text('controller'), port, device, await medium?.get('name')));
  }
  return drives;
}

async function readUsb(machine: Ref): Promise<UsbSettings> {
  const types: string[] = [];
  for (const controller of await machine.openAll('IUSBController', 'getUSBControllers')) {
    types.push((await controller.get('type')).toLowerCase());
  }
  const filters = await machine.open('IUSBDeviceFilters', 'getUSBDeviceFilters');
  let remoteFilter = false;
  for (const filter of await filters.openAll('IUSBDeviceFilter', 'getDeviceFilters')) {
    const settings = new Map<string, string>();
    for (const name of USB_FILTER_SETTINGS) settings.set(name, await filter.get(name));
    remoteFilter ||= takesAllRemoteDevices((name) => settings.get(name));
  }
  return { controllers: USB_CONTROLLERS.filter((type) => types.includes(type)), remoteFilter };
}
