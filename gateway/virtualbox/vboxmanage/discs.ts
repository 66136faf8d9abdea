import type { Discs } from '../capabilities/control.ts';
import { flags, type VBoxManage } from './program.ts';

export const discs = (vboxmanage: VBoxManage): Discs => ({
  listFolder: (path) => vboxmanage.computer.listFolder(path),

  async mount(id, { controller, port, device }, iso, force) {
    await vboxmanage.onVm('storageattach', id, [
      ...flags({ '--storagectl': controller, '--port': port, '--device': device }),
      ...flags({ '--type': 'dvddrive', '--medium': iso ?? 'emptydrive' }),
      ...(force ? ['--forceunmount'] : []),
    ]);
  },
});
