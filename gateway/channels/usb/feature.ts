import type { Failure } from '../../../protocol/failures/failure.ts';
import { asReason, noUsb, usbOnOtherMonitor } from '../../../protocol/failures/media.ts';
import { noUsbMessage, offerMessage, type Relay, refusedMessage } from '../../../protocol/usb/messages.ts';
import type { ConsoleFeature, Viewer } from '../../core/consoles/console-feature.ts';
import { Hub } from './hub.ts';
import { ViewerDevices } from './viewer-devices.ts';

const relayTo = (viewer: Viewer): Relay => ({
  lifetime: viewer.lifetime,
  on: (message, handler) => viewer.on(message, 'usb', handler),
  send: (message, values) => viewer.send(message, values),
});

export const usbFeature: ConsoleFeature = ({ monitor, lifetime, log }) => {
  // Two connections with the channel would unplug each other's devices.
  if (monitor !== 1) return { needs: 'usb', join: (viewer) => refuseOffers(viewer, usbOnOtherMonitor()) };
  const hub = new Hub(lifetime);
  return {
    needs: 'usb',
    staticChannels: [hub],
    join(viewer, { isVirtualBox }) {
      if (!isVirtualBox) {
        viewer.send(noUsbMessage, {});
        refuseOffers(viewer, noUsb());
        return;
      }
      new ViewerDevices(hub, relayTo(viewer), log.child({ user: viewer.principal.id }), (device) =>
        viewer.audit('usb.attached', { device }),
      );
    },
  };
};

function refuseOffers(viewer: Viewer, failure: Failure): void {
  const reason = asReason(failure);
  viewer.on(offerMessage, 'usb', ({ offer }) => viewer.send(refusedMessage, { offer, reason }));
}
