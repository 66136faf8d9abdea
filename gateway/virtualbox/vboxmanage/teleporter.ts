import type { Teleporter } from '../capabilities/control.ts';
import { retryWhileLocked } from '../locks.ts';
import { asLongCall, flags, type VBoxManage } from './program.ts';

/** In a VM's extra data, it tells a teleporter that the gateway switched on from an operator's. */
const TELEPORTER_MARK = { key: 'vrdp-web/teleporter', value: 'switched-on-by-gateway' };

export const teleporter = (vboxmanage: VBoxManage): Teleporter => ({
  async receive(id, { bind, port, password }) {
    await vboxmanage.onVm('setextradata', id, [TELEPORTER_MARK.key, TELEPORTER_MARK.value]);
    await vboxmanage.withSecretFile(password, (file) =>
      vboxmanage.onVm(
        'modifyvm',
        id,
        flags({
          '--teleporter': 'on',
          '--teleporteraddress': bind,
          '--teleporterport': port,
          '--teleporterpasswordfile': file,
        }),
      ),
    );
    try {
      // This takes no turn: it lasts until the teleport is over, and a power-off has to get past it.
      const start = ['startvm', id, '--type', 'headless'];
      await retryWhileLocked(() => vboxmanage.run(start, asLongCall()));
    } catch (error) {
      // Or else its next start would wait for a teleport too.
      await closeTeleporter(vboxmanage, id).catch(() => {});
      throw error;
    }
  },

  async send(id, { host, port, password }, operation) {
    await vboxmanage.withSecretFile(password, (file) => {
      const args = ['teleport', ...flags({ '--host': host, '--port': port, '--passwordfile': file })];
      return vboxmanage.onVm('controlvm', id, args, asLongCall(operation));
    });
  },
});

/** VirtualBox leaves the teleporter on after a teleport has arrived, and the next start would wait for another. */
export async function closeLeftTeleporter(vboxmanage: VBoxManage, id: string): Promise<void> {
  const mark = await vboxmanage.onVm('getextradata', id, [TELEPORTER_MARK.key]);
  if (mark.includes(TELEPORTER_MARK.value)) await closeTeleporter(vboxmanage, id);
}

async function closeTeleporter(vboxmanage: VBoxManage, id: string): Promise<void> {
  await vboxmanage.onVm('modifyvm', id, ['--teleporter', 'off']);
  await vboxmanage.onVm('setextradata', id, [TELEPORTER_MARK.key]);
}
