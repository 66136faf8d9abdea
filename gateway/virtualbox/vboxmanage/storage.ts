import { inaccessible } from '../../../protocol/failures/virtualbox.ts';
import { driveAt, requireUuid } from '../capabilities/inventory.ts';
import type { Attachment, Controller, Layout, Medium, Slot, Storage } from '../capabilities/storage.ts';
import { integer, type Values } from './machine-readable.ts';
import { parseMedia } from './media-list.ts';
import { asLongCall, flags, type VBoxManage } from './program.ts';
import { readDetails } from './vm-info.ts';

/** Each medium's file is opened for a list, and may be on a slow or sleeping disk. */
const LIST_TIMEOUT_MS = 120_000;
/** Those beyond the first can be filled while the VM runs. */
const NEW_SATA_PORTS = 4;

const BUSES: Record<string, Controller['bus'] | 'floppy'> = {
  PIIX3: 'ide',
  PIIX4: 'ide',
  ICH6: 'ide',
  IntelAhci: 'sata',
  NVMe: 'nvme',
  USB: 'usb',
  I82078: 'floppy',
};

export function storage(vboxmanage: VBoxManage): Storage {
  async function list(kind: Medium['kind'], what: string): Promise<Medium[]> {
    const short = await vboxmanage.run(['list', what], { timeoutMs: LIST_TIMEOUT_MS });
    if (short.trim() === '') return [];
    return parseMedia(
      kind,
      short,
      await vboxmanage.run(['list', '--long', what], { timeoutMs: LIST_TIMEOUT_MS }),
    );
  }

  async function fill(
    id: string,
    { controller, port, device }: Slot,
    type: string | undefined,
    medium: string,
  ) {
    const place = flags({ '--storagectl': controller, '--port': port, '--device': device });
    await vboxmanage.onVm('storageattach', id, [...place, ...flags({ '--type': type, '--medium': medium })]);
  }

  return {
    media: async () => (await Promise.all([list('disk', 'hdds'), list('disc', 'dvds')])).flat(),
    layout: async (id) => readLayout(await vboxmanage.showVmInfo(id)),
    async settingsFiles() {
      const vms = await vboxmanage.run(['list', '--long', 'vms'], { timeoutMs: LIST_TIMEOUT_MS });
      return [...vms.matchAll(/^[^:\n]+: +(.+\.(?:vbox|xml))$/gim)].map(([, path]) => path!);
    },

    async createDisk({ path, sizeMb, fixed }, operation) {
      const options = { '--filename': path, '--size': sizeMb, '--variant': fixed ? 'Fixed' : 'Standard' };
      await vboxmanage.run(
        ['createmedium', 'disk', '--format', 'VDI', ...flags(options)],
        asLongCall(operation),
      );
    },
    async openDisk(path) {
      return /^UUID: +(\S+)/.exec(await vboxmanage.run(['showmediuminfo', 'disk', path]))?.[1] ?? '';
    },
    async growDisk(medium, sizeMb, operation) {
      const args = ['modifymedium', 'disk', requireUuid(medium), '--resize', String(sizeMb)];
      await vboxmanage.run(args, asLongCall(operation));
    },
    async close({ kind, path }, files) {
      const args = ['closemedium', kind === 'disk' ? 'disk' : 'dvd', path];
      await vboxmanage.run(files === 'delete' ? [...args, '--delete'] : args, asLongCall());
    },

    async addSataController(id, name) {
      const options = { '--name': name, '--add': 'sata', '--portcount': NEW_SATA_PORTS };
      await vboxmanage.onVm('storagectl', id, flags(options));
    },
    attach: (id, slot, disk) => fill(id, slot, disk ? 'hdd' : 'dvddrive', disk ?? 'emptydrive'),
    detach: (id, slot) => fill(id, slot, undefined, 'none'),

    async clone(id, { id: uuid, name, group, linked, snapshot }, operation) {
      const options = flags({
        ...{ '--name': name, '--uuid': uuid, '--groups': group },
        ...{ '--snapshot': snapshot && requireUuid(snapshot), '--options': linked ? 'link' : undefined },
      });
      // It takes no lock, so the original can be read meanwhile.
      await vboxmanage.run(['clonevm', requireUuid(id), ...options, '--register'], asLongCall(operation));
    },
    async unregister(id, files, operation) {
      await vboxmanage.onVm(
        'unregistervm',
        id,
        files === 'delete' ? ['--delete'] : [],
        asLongCall(operation),
      );
    },
  };
}

function readLayout(values: Values): Layout {
  const settingsFile = values.get('CfgFile');
  if (!settingsFile || !values.has('VMState')) throw inaccessible.error();
  const controllers: Controller[] = [];
  for (let index = 0; values.has(`storagecontrollername${index}`); index++) {
    const value = (key: string) => values.get(`storagecontroller${key}${index}`) ?? '';
    const bus = BUSES[value('type')] ?? 'scsi';
    const [ports, maxPorts] = [integer(value('portcount'), 1), integer(value('maxportcount'), 1)];
    if (bus !== 'floppy') controllers.push({ name: value('name'), bus, ports, maxPorts });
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
