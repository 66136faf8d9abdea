import { isFailure } from '../../../protocol/failures/failure.ts';
import { reportedFailure } from '../../../protocol/failures/virtualbox.ts';
import { retry } from '../../base/scheduling.ts';
import { requireUuid } from '../capabilities/inventory.ts';
import type { Layout, Medium, Slot, Storage } from '../capabilities/storage.ts';
import { readLayout, readStoredLayout } from './layout.ts';
import { parseMedia } from './media-list.ts';
import { asLongCall, flags, type VBoxManage } from './program.ts';

/** Each medium's file is opened for a list, and may be on a slow or sleeping disk. */
const LIST_TIMEOUT_MS = 120_000;
/** Those beyond the first can be filled while the VM runs. */
const NEW_SATA_PORTS = 4;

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

  async function layout(id: string): Promise<Layout> {
    // It shares the session of another program that reads the VM, and fails if that one ends first.
    const passes = (error: unknown) => isFailure(error, reportedFailure);
    return readLayout(await retry(() => vboxmanage.showVmInfo(id), [0], passes));
  }

  return {
    media: async () => (await Promise.all([list('disk', 'hdds'), list('disc', 'dvds')])).flat(),
    layout,
    observeLayout: async (id) => (await readStoredLayout(vboxmanage.computer, id)) ?? layout(id),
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
