import type { GuestLogon, KeyPassword } from '../../../protocol/api/passwords.ts';

export interface Passwords {
  /** Of a VM that runs. Resolves to false, with the password unchecked, if the VM has that one already. */
  unlockDisks(id: string, key: KeyPassword): Promise<boolean>;
  /** VirtualBox forgets the password when its service ends, seconds after the last use unless a VM runs. */
  unlockVm(id: string, key: KeyPassword): Promise<void>;
  /** Whether the guest accepts it is not told. */
  logOn(id: string, logon: GuestLogon): Promise<void>;
}
