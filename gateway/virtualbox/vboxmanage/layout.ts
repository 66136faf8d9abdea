import { inaccessible } from '../../../protocol/failures/virtualbox.ts';
import { driveAt } from '../capabilities/inventory.ts';
import type { Attachment, Controller, Layout } from '../capabilities/storage.ts';
import { asEmpty, type Computer, pathsOn } from '../computer/computer.ts';
import { parseXml } from '../xml.ts';
import { integer, type Values } from './machine-readable.ts';
import { locateRegistry, readRegistry } from './observer/registry.ts';
import { uuidOf } from './observer/settings-file.ts';
import { readDetails } from './vm-info.ts';

const FLOPPY = 'I82078';
const IDE = { bus: 'ide', maxPorts: 2 } as const;
const SATA = { bus: 'sata', maxPorts: 30 } as const;
const TYPES: Record<string, Pick<Controller, 'bus' | 'maxPorts'>> = {
  ...{ PIIX3: IDE, PIIX4: IDE, ICH6: IDE, IntelAhci: SATA, AHCI: SATA },
  NVMe: { bus: 'nvme', maxPorts: 255 },
  USB: { bus: 'usb', maxPorts: 8 },
  LsiLogicSas: { bus: 'scsi', maxPorts: 255 },
  VirtioSCSI: { bus: 'scsi', maxPorts: 256 },
};

const controllerOf = (name: string, type: string, ports: string | undefined): Controller => ({
  name,
  ports: integer(ports, 1),
  ...(TYPES[type] ?? { bus: 'scsi', maxPorts: 16 }),
});

/** From `showvminfo`. */
export function readLayout(values: Values): Layout {
  const settingsFile = values.get('CfgFile');
  if (!settingsFile || !values.has('VMState')) throw inaccessible.error();
  const controllers: Controller[] = [];
  for (let index = 0; values.has(`storagecontrollername${index}`); index++) {
    const value = (key: string) => values.get(`storagecontroller${key}${index}`) ?? '';
    if (value('type') !== FLOPPY)
      controllers.push(controllerOf(value('name'), value('type'), value('portcount')));
  }
  const optical = new Set(readDetails(values).drives.map(({ id }) => id));
  const attachments = [...values].flatMap(([key, value]): Attachment[] => {
    const [, name = '', port, device] = /^(.*)-(\d+)-(\d+)$/s.exec(key) ?? [];
    const controller = controllers.find((each) => each.name === name);
    if (!controller || value === 'none') return [];
    const fact = (what: string) => values.get(`${name}-${what}-${port}-${device}`);
    return [
      {
        ...driveAt(name, Number(port), Number(device), fact('ImageUUID')),
        kind: optical.has(key) ? 'disc' : 'disk',
        hotPluggable: controller.bus === 'usb' || fact('hot-pluggable') === 'on',
      },
    ];
  });
  const [snapshotFolder = '', logFolder = ''] = [values.get('SnapFldr'), values.get('LogFldr')];
  return { settingsFile, snapshotFolder, logFolder, controllers, attachments };
}

/** The same from the VM's own file, which takes no lock. Undefined where that cannot be found or read. */
export async function readStoredLayout(computer: Computer, id: string): Promise<Layout | undefined> {
  const settingsFile = (await readRegistry(computer, await locateRegistry(computer)))?.files.get(id);
  if (!settingsFile) return undefined;
  const xml = String(await computer.readFile(settingsFile).catch(asEmpty));
  const [machine] = parseXml(xml)?.all('VirtualBox', 'Machine') ?? [];
  if (!machine) return undefined;
  const elements = [machine, ...machine.children('Hardware')]
    .flatMap((owner) => owner.all('StorageControllers', 'StorageController'))
    .filter((element) => element.attribute('type') !== FLOPPY);
  const controllers = elements.map((element) =>
    controllerOf(
      element.attribute('name') ?? '',
      element.attribute('type') ?? '',
      element.attribute('PortCount'),
    ),
  );
  const attachments = controllers.flatMap(({ name, bus }, index) =>
    elements[index]!.children('AttachedDevice').map(
      (slot): Attachment => ({
        ...driveAt(
          name,
          Number(slot.attribute('port')),
          Number(slot.attribute('device')),
          uuidOf(slot.child('Image')),
        ),
        kind: slot.attribute('type') === 'DVD' ? 'disc' : 'disk',
        hotPluggable: bus === 'usb' || slot.attribute('hotpluggable') === 'true',
      }),
    ),
  );
  const { dirname, resolve } = pathsOn(computer);
  const inFolder = (path: string) => resolve(dirname(settingsFile), path);
  const snapshotFolder = inFolder(machine.attribute('snapshotFolder') ?? 'Snapshots');
  return { settingsFile, snapshotFolder, logFolder: inFolder('Logs'), controllers, attachments };
}
