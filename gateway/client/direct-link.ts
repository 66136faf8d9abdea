import { pino } from 'pino';
import { FailureError } from '../../protocol/failures/failure.ts';
import { TouchChannel } from '../../protocol/touch/touch-channel.ts';
import { ChordPlayer } from '../channels/input/chord-player.ts';
import { GuestDevices } from '../channels/input/guest-devices.ts';
import { parseAddress } from '../config/address.ts';
import { RdpSource } from '../sources/rdp/rdp-source.ts';
import type { Link, LinkRequest } from './link.ts';
import type { ConnectOptions } from './options.ts';
import { adviseScript, trustIn } from './trust.ts';

/** Speaks VRDP to the machine itself, as its one client. */
export async function linkDirectly(
  text: string,
  options: ConnectOptions,
  request: LinkRequest,
): Promise<Link> {
  const { monitor, credentials, lifetime, screen, lost } = request;
  const address = parseAddress(text);
  if (!address) throw new RangeError('Give the address as host, host:port or [IPv6]:port.');

  const { input, unicodeInput = false } = await new RdpSource(trustIn(address, options))
    .connect(
      { monitor, credentials, lifetime, log: pino({ enabled: false }) },
      { resized: screen.resized, damaged: screen.damaged, pointerChanged() {}, lost },
    )
    .catch((error) => {
      throw error instanceof FailureError ? new FailureError(adviseScript(error.failure)) : error;
    });
  const devices = new GuestDevices(input, new TouchChannel());
  let player: ChordPlayer | undefined;
  lifetime.add(() => {
    player?.stop();
    devices.releaseButtons(request);
    devices.close();
  });
  return {
    unicodeInput,
    play: (strokes, manner) =>
      new Promise((resolve) => {
        player = new ChordPlayer(devices, () => resolve());
        player.play(strokes, manner);
      }),
    pointer: async (position, buttons) => devices.pointer(request, position, buttons),
    wheel: async (notches) => devices.wheel(notches),
    async takeControl() {},
    readText: () => screen.text(),
  };
}
