import { touchOfferMessage, unicodeOfferMessage } from '../../../protocol/input/messages.ts';
import { TouchChannel } from '../../../protocol/touch/touch-channel.ts';
import type { ConsoleFeature } from '../../core/consoles/console-feature.ts';
import { GuestDevices } from './guest-devices.ts';
import { relayPointer } from './pointer-relay.ts';
import { ViewerInput } from './viewer-input.ts';

/** Keys, mouse and touch to the guest, and its pointer's shape back. */
export const inputFeature: ConsoleFeature = ({ screen, monitor }) => {
  const touchScreen = new TouchChannel();
  let devices: GuestDevices | undefined;

  return {
    // VirtualBox puts every touch on the first monitor, whichever connection it came by.
    dynamicChannels: monitor === 1 ? [touchScreen] : [],

    join(viewer, connection) {
      devices ??= new GuestDevices(connection.input, touchScreen, (position) =>
        screen.pointerMoved(position),
      );
      new ViewerInput(viewer, devices);
      relayPointer(screen, viewer);
      if (connection.unicodeInput) viewer.send(unicodeOfferMessage, {});

      const offerTouch = () => viewer.send(touchOfferMessage, { available: touchScreen.ready });
      viewer.lifetime.add(touchScreen.onReadiness(offerTouch));
      if (touchScreen.ready) offerTouch();
    },
  };
};
