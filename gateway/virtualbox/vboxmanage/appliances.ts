import { notASettingsFile } from '../../../protocol/failures/creation.ts';
import { notUnderstood } from '../../../protocol/failures/virtualbox.ts';
import { decodeText, detectUnicode } from '../../base/decode-text.ts';
import type { Appliances, Place } from '../capabilities/creation.ts';
import { openHostFile } from '../library/host-file.ts';
import { parseXml } from '../xml.ts';
import { discardNewVm, removeIfEmpty } from './creation.ts';
import { listVms } from './lists.ts';
import { asLongCall, flags, type VBoxManage } from './program.ts';
import { space } from './space.ts';

const MAX_SETTINGS_BYTES = 16 * 1024 * 1024;

export function appliances(vboxmanage: VBoxManage): Appliances {
  const { computer } = vboxmanage;
  return {
    async read(ova) {
      const { readOva } = await import('../library/ova.ts');
      return readOva(await openHostFile(computer, ova));
    },

    async import(ova, places, finish, operation) {
      const [base, before] = await Promise.all([
        space(vboxmanage).machineFolder(),
        listVms(vboxmanage, 'vms'),
      ]);
      const options = places.flatMap(({ name, group }, index) =>
        flags({
          '--vsys': index,
          '--vmname': name,
          '--group': group,
          '--basefolder': base,
          '--eula': 'accept',
        }),
      );
      try {
        await vboxmanage.run(['import', ova, ...options], asLongCall(operation));
      } catch (error) {
        // VirtualBox takes back all but the folders.
        for (const { folder } of places) await removeIfEmpty(computer, folder);
        throw error;
      }

      const added = (await listVms(vboxmanage, 'vms')).filter(({ id }) => !before.some((vm) => vm.id === id));
      const made = places.flatMap((place) => {
        const vm = added.find(({ name }) => name === place.name);
        return vm ? { ...place, id: vm.id } : [];
      });
      try {
        if (made.length < places.length) throw notUnderstood.error({ request: 'VBoxManage import' });
        for (const vm of made) await confine(vboxmanage, vm).then(() => finish(vm.id));
        operation.signal?.throwIfAborted();
        return made.map(({ id }) => id);
      } catch (error) {
        for (const { id, folder } of made) await discardNewVm(vboxmanage, id, folder);
        throw error;
      }
    },

    async identify(path) {
      const bytes = await (await openHostFile(computer, path)).read(0, MAX_SETTINGS_BYTES);
      const [machine] =
        parseXml(decodeText(bytes, detectUnicode(bytes) ?? 'latin1'))?.all('VirtualBox', 'Machine') ?? [];
      const id = machine?.attribute('uuid')?.replace(/[{}]/g, '').toLowerCase();
      const name = machine?.attribute('name');
      if (!id || !name) throw notASettingsFile.error({ path });
      return { id, name };
    },

    register: async (path) => void (await vboxmanage.run(['registervm', path])),
  };
}

/**
 * `--group` replaces only the first of an appliance's groups. And VirtualBox exports every NAT adapter as one that
 * reaches the host's loopback, where the other VMs' displays are.
 */
async function confine(vboxmanage: VBoxManage, { id, group }: Place & { id: string }): Promise<void> {
  const natAdapters = [...(await vboxmanage.showVmInfo(id))].flatMap(([key, mode]) =>
    mode === 'nat' ? (/^nic(\d+)$/.exec(key)?.[1] ?? []) : [],
  );
  await vboxmanage.onVm('modifyvm', id, [
    ...['--groups', group],
    ...natAdapters.flatMap((number) => [`--nat-localhostreachable${number}`, 'off']),
  ]);
}
