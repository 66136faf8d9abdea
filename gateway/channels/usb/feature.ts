import {
  NO_USB,
  noUsbMessage,
  offerMessage,
  type Relay,
  refusedMessage,
} from '../../../protocol/usb/messages.ts';
import type { ConsoleFeature, Viewer } from '../../core/consoles/console-feature.ts';
import { Hub } from './hub.ts';
import { ViewerDevices } from './viewer-devices.ts';

const OTHER_MONITOR = 'USB devices go through the console of monitor 1. Add it there.';

const relayTo = (viewer: Viewer): Relay => ({
  lifetime: viewer.lifetime,
  on: (message, handler) => viewer.on(message, 'usb', handler),
  send: (message, values) => viewer.send(message, values),
});

export const usbFeature: ConsoleFeature = ({ monitor, lifetime, log }) => {
  // Two connections with the channel would unplug each other's devices.
  if (monitor !== 1) return { needs: 'usb', join: (viewer) => refuseOffers(viewer, OTHER_MONITOR) };
  const hub = new Hub(lifetime);
  return {
    needs: 'usb',
    staticChannels: [hub],
    join(viewer, { remoteUsb }) {
      if (!remoteUsb) {
        viewer.send(noUsbMessage, {});
        refuseOffers(viewer, NO_USB);
        return;
      }
      new ViewerDevices(hub, relayTo(viewer), log.child({ user: viewer.principal.id }), (device) =>
        viewer.audit('usb.attached', { device }),
      );
    },
  };
};

function refuseOffers(viewer: Viewer, reason: string): void {
  viewer.on(offerMessage, 'usb', ({ offer }) => viewer.send(refusedMessage, { offer, reason }));
}
