import type { SharedClipboard } from '../capabilities/clipboard.ts';
import type { VBoxManage } from './program.ts';

/** How many of the guest's programs are connected to the host's clipboard service. */
const CLIENTS = '/HGCM/VBoxSharedClipboard/Clients';
/** In these, nothing goes to the guest. */
const CLOSED_MODES = /^(disabled|guesttohost)$/i;

export const clipboard = (vboxmanage: VBoxManage): SharedClipboard => ({
  async presence(id) {
    const statistics = await vboxmanage.onVm('debugvm', id, ['statistics', '--pattern', CLIENTS]);
    const clients = /<U32 val="(\d+)"/.exec(statistics)?.[1];
    if (clients === '0') return 'absent';
    const mode = (await vboxmanage.showVmInfo(id)).get('clipboard') ?? '';
    if (CLOSED_MODES.test(mode)) return 'off';
    return clients && mode ? 'present' : 'unknown';
  },
  async turnOn(id) {
    await vboxmanage.onVm('controlvm', id, ['clipboard', 'mode', 'bidirectional']);
  },
});
