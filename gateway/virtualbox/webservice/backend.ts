import type { WebServiceSettings } from '../../config/settings.ts';
import { connectDirectly } from '../../sources/dial.ts';
import type { Backend } from '../backend.ts';
import { discs } from './discs.ts';
import { display } from './display.ts';
import { inventory } from './inventory.ts';
import { power } from './power.ts';
import { WebService } from './service.ts';
import { snapshots } from './snapshots.ts';
import { teleporter } from './teleporter.ts';
import { usb } from './usb.ts';

/** A VirtualBox that is reached through vboxwebsrv. */
export function openWebService(settings: WebServiceSettings, timeoutMs?: number): Backend {
  const service = new WebService(settings, timeoutMs);
  return {
    discs: discs(service),
    display: display(service),
    inventory: inventory(service),
    power: power(service),
    snapshots: snapshots(service),
    teleporter: teleporter(service),
    usb: usb(service),
    connect: connectDirectly,
    close: () => service.logons.close(),
  };
}
