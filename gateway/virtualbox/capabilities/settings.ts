import type { HostUsbDevice } from '../../../protocol/api/settings.ts';
import type { VmSettings } from '../../../protocol/settings/table.ts';

/** `live` is whether the VM has a process. */
export interface SettingsEditor {
  /** Takes no lock on a stopped VM, so that an open form fails nobody's command. */
  read(id: string, live: boolean): Promise<VmSettings>;
  /** Sends what differs. It takes several commands, so a failure may leave some of it done. */
  write(id: string, before: VmSettings, after: VmSettings, live: boolean): Promise<void>;
  /** Names by id. */
  osTypes(): Promise<Readonly<Record<string, string>>>;
}

/** The devices that are plugged into the host. */
export interface HostUsb {
  list(id: string, live: boolean): Promise<HostUsbDevice[]>;
  attach(id: string, device: string): Promise<void>;
  detach(id: string, device: string): Promise<void>;
}
