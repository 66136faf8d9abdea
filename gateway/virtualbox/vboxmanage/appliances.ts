import { notASettingsFile, ovaDamaged } from '../../../protocol/failures/creation.ts';
import { isFailure } from '../../../protocol/failures/failure.ts';
import { shuttingDown } from '../../../protocol/failures/request.ts';
import { notUnderstood, reportedFailure } from '../../../protocol/failures/virtualbox.ts';
import { decodeText, detectUnicode } from '../../base/decode-text.ts';
import type { Appliances, Place } from '../capabilities/creation.ts';
import { driveAt } from '../capabilities/inventory.ts';
import { pathsOn } from '../computer/computer.ts';
import { parseVersion } from '../display/vrde-module.ts';
import { isHostLost } from '../error.ts';
import { openHostFile } from '../library/host-file.ts';
import { parseXml } from '../xml.ts';
import { clearNewFolder, discardNewVm } from './creation.ts';
import { discs } from './discs.ts';
import { listVms } from './lists.ts';
import { asLongCall, flags, type VBoxManage } from './program.ts';
import { space } from './space.ts';

const MAX_SETTINGS_BYTES = 16 * 1024 * 1024;
const DAMAGE = /VERR_(VD|ZIP|TAR|MANIFEST)_|VERR_EOF|VERR_NOT_EQUAL/;

export function appliances(vboxmanage: VBoxManage): Appliances {
  const { computer } = vboxmanage;
  return {
    async read(ova) {
      const { readOva } = await import('../library/ova.ts');
      return readOva(await openHostFile(computer, ova), parseVersion(await vboxmanage.run(['--version'])));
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
      // Reading the descriptor counts up to 100 too.
      const progress = (percent: number) => percent < 100 && operation.progress?.(percent);
      try {
        await vboxmanage.run(['import', ova, ...options], asLongCall({ ...operation, progress }));
      } catch (error) {
        // VirtualBox may be carrying on.
        if (isHostLost(error) || isFailure(error, shuttingDown)) throw error;
        // It takes back the VMs, but not all the disks that it has finished.
        for (const { folder } of places) await clearNewFolder(computer, folder).catch(() => {});
        const damaged = isFailure(error, reportedFailure) && DAMAGE.test(error.message);
        throw damaged ? ovaDamaged.error({ reason: error.failure.message }) : error;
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

/** Takes from an imported VM what is not its own. */
async function confine(vboxmanage: VBoxManage, { id, group, folder }: Place & { id: string }): Promise<void> {
  const values = [...(await vboxmanage.showVmInfo(id))];
  // `--group` has replaced only the first of its groups. And VirtualBox exports every NAT adapter as one that
  // reaches the host's loopback, where the other VMs' displays are.
  const natAdapters = values.flatMap(([key, mode]) =>
    mode === 'nat' ? (/^nic(\d+)$/.exec(key)?.[1] ?? []) : [],
  );
  await vboxmanage.onVm('modifyvm', id, [
    ...['--groups', group],
    ...natAdapters.flatMap((number) => [`--nat-localhostreachable${number}`, 'off']),
  ]);
  // On the host that it came from, it has the original's discs, such as the answers of an unattended installation.
  for (const [key, path] of values) {
    const [, controller, port, device] = /^(.+)-(\d+)-(\d+)$/.exec(key) ?? [];
    if (!controller || !/\.v?iso$/i.test(path) || pathsOn(vboxmanage.computer).dirname(path) === folder)
      continue;
    await discs(vboxmanage).mount(id, driveAt(controller, Number(port), Number(device)), null, false);
  }
}
