import type { Backend } from '../backend.ts';
import type { Computer } from '../computer/computer.ts';
import { appliances } from './appliances.ts';
import { clipboard } from './clipboard.ts';
import { creation } from './creation.ts';
import { discs } from './discs.ts';
import { display } from './display.ts';
import { vmExports } from './exports.ts';
import { files } from './files.ts';
import { guestReports } from './guest-report.ts';
import { hostUsb } from './host-usb.ts';
import { inventory } from './inventory.ts';
import { logs } from './logs.ts';
import { networks } from './networks.ts';
import { passwords } from './passwords.ts';
import { power } from './power.ts';
import { VBoxManage } from './program.ts';
import { serial } from './serial.ts';
import { settingsEditor } from './settings/editor.ts';
import { snapshots } from './snapshots.ts';
import { space } from './space.ts';
import { storage } from './storage.ts';
import { teleporter } from './teleporter.ts';
import { usage } from './usage.ts';
import { usb } from './usb.ts';

/** The VirtualBox of one computer and user. */
export function openVBoxManage(path: string, computer: Computer): Backend {
  const vboxmanage = new VBoxManage(path, computer);
  return {
    clipboard: clipboard(vboxmanage),
    discs: discs(vboxmanage),
    display: display(vboxmanage),
    files: files(vboxmanage),
    guestReports: guestReports(vboxmanage),
    hostUsb: hostUsb(vboxmanage),
    inventory: inventory(vboxmanage),
    passwords: passwords(vboxmanage),
    networks: networks(vboxmanage),
    power: power(vboxmanage),
    serial: serial(vboxmanage),
    settings: settingsEditor(vboxmanage),
    snapshots: snapshots(vboxmanage),
    space: space(vboxmanage),
    logs: logs(vboxmanage),
    usage: usage(vboxmanage),
    storage: storage(vboxmanage),
    creation: creation(vboxmanage),
    appliances: appliances(vboxmanage),
    exports: vmExports(vboxmanage),
    teleporter: teleporter(vboxmanage),
    usb: usb(vboxmanage),
    computer,
    connect: computer.connect,
    async close() {
      vboxmanage.close();
      await computer.close?.();
    },
  };
}
