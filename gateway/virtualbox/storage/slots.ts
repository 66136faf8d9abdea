import { driveAt } from '../capabilities/inventory.ts';
import type { Controller, Layout, Medium, Slot } from '../capabilities/storage.ts';

/** Best first. An optical drive cannot be on NVMe, and few systems boot from USB. */
const BUSES: Record<Medium['kind'], readonly Controller['bus'][]> = {
  disk: ['sata', 'nvme', 'scsi', 'ide', 'usb'],
  disc: ['ide', 'sata', 'scsi', 'usb'],
};
const HOT_PLUG_BUSES: readonly Controller['bus'][] = ['sata', 'usb'];

/** Where a device can go. The guest surely has a driver for a controller that already has one of its kind. */
export function freeSlot(
  { controllers, attachments }: Pick<Layout, 'controllers' | 'attachments'>,
  kind: Medium['kind'],
  live: boolean,
): Slot | undefined {
  const taken = new Set(attachments.map(({ id }) => id));
  const isProven = ({ name }: Controller) =>
    attachments.some((each) => each.controller === name && each.kind === kind);
  const rank = (controller: Controller) => (isProven(controller) ? -1 : BUSES[kind].indexOf(controller.bus));
  return controllers
    .filter(({ bus }) => BUSES[kind].includes(bus) && (!live || HOT_PLUG_BUSES.includes(bus)))
    .sort((a, b) => rank(a) - rank(b))
    .flatMap(({ name, bus, ports, maxPorts }) =>
      Array.from({ length: live ? ports : maxPorts }, (_, port) =>
        (bus === 'ide' ? [0, 1] : [0]).map((device) => driveAt(name, port, device)),
      ).flat(),
    )
    .find(({ id }) => !taken.has(id));
}
