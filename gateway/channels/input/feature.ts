import { touchOfferMessage, unicodeOfferMessage } from '../../../protocol/input/messages.ts';
import { TouchChannel } from '../../../protocol/touch/touch-channel.ts';
import type { ConsoleContext, ConsolePart } from '../../core/consoles/console-feature.ts';
import type { ScreenConnection } from '../../sources/screen-source.ts';
import { GuestDevices } from './guest-devices.ts';
import { PauseWatch } from './pause-watch.ts';
import { relayPointer } from './pointer-relay.ts';
import { ViewerInput } from './viewer-input.ts';

/**
 * Keys, mouse and touch to the guest, and its pointer's shape back. An orphan's last console may have died
 * with its gateway, and the record of what was down with it.
 */
export function inputFeature(
  { machine, screen, monitor, lifetime }: ConsoleContext,
  isOrphan?: (machineId: string) => boolean,
): ConsolePart {
  const touchScreen = new TouchChannel();
  const pause = new PauseWatch(machine, lifetime);
  let devices: GuestDevices | undefined;

  function connectDevices({ input }: ScreenConnection): GuestDevices {
    const connected = new GuestDevices(input, touchScreen, (position) => screen.pointerMoved(position));
    pause.onChange((paused) => paused || connected.repeatReleases());
    lifetime.add(() => connected.close());
    if (isOrphan?.(machine.summary.id)) connected.releaseEveryKey();
    return connected;
  }

  return {
    // VirtualBox puts every touch on the first monitor, whichever connection it came by.
    dynamicChannels: monitor === 1 ? [touchScreen] : [],

    join(viewer, connection) {
      devices ??= connectDevices(connection);
      new ViewerInput(viewer, devices, pause, screen);
      if (viewer.watchOnly) return;
      relayPointer(screen, viewer);
      if (connection.unicodeInput) viewer.send(unicodeOfferMessage, {});

      const offerTouch = () => viewer.send(touchOfferMessage, { available: touchScreen.ready });
      viewer.lifetime.add(touchScreen.onReadiness(offerTouch));
      if (touchScreen.ready) offerTouch();
    },
  };
}
