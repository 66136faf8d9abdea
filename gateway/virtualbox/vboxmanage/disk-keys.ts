import type { VmInfo } from '../capabilities/inventory.ts';
import type { VBoxManage } from './program.ts';

const MAX_IDS = 64;

/** Whatever a guest writes to the log has a prefix of its own after the time. */
const LINES =
  /\n[\d:.]+ (?:\[\/Devices\/.*\/CRYPT\/\].*\r?\n[\d:.]+ +KeyId +<string> += "(?<id>.*)" \(cb=|(?<missing>Console: VM runtime error: fatal=false, errorID=DrvVD_DEKMISSING)|Console: Machine state changed to 'Running')/g;

/** What a VM's log says of its encrypted disks. Nothing else tells their pause from any other. */
export class DiskKeys {
  /** Of the disks' passwords, whether or not they have been given. */
  readonly ids = new Set<string>();
  #missing = false;

  /** Asks VirtualBox for the log, which locks a stopped VM. */
  static async of(vboxmanage: VBoxManage, id: string): Promise<DiskKeys> {
    const keys = new DiskKeys();
    keys.read(await vboxmanage.onVm('showvminfo', id, ['--log', '0']));
    return keys;
  }

  /** Takes the log's next lines. */
  read(text: string): void {
    for (const { groups } of text.matchAll(LINES)) {
      if (groups?.id === undefined) this.#missing = groups?.missing !== undefined;
      else if (this.ids.size < MAX_IDS) this.ids.add(groups.id);
    }
  }

  /** For a VM that is paused. */
  get awaited(): VmInfo['awaitsPasswords'] {
    return this.#missing && this.ids.size > 0 ? { for: 'disks', ids: [...this.ids] } : undefined;
  }
}
