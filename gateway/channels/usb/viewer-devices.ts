import type { Logger } from 'pino';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { asReason, tooManyUsbDevices } from '../../../protocol/failures/media.ts';
import { formatIds, type Identity } from '../../../protocol/usb/identity.ts';
import { MAX_DEVICES } from '../../../protocol/usb/limits.ts';
import {
  completionMessage,
  ignoredMessage,
  offerMessage,
  type Relay,
  refusedMessage,
  requestMessage,
  withdrawMessage,
} from '../../../protocol/usb/messages.ts';
import { PacedPipe, TOO_SLOW } from '../../../protocol/usb/paced-pipe.ts';
import type { Hub } from './hub.ts';
import type { Port } from './port.ts';

/** One viewer's devices. It names them by numbers of its own, and so cannot reach anyone else's. */
export class ViewerDevices {
  readonly #hub: Hub;
  readonly #relay: Relay;
  readonly #log: Logger;
  readonly #onAttached: (device: string) => void;
  readonly #pipe: PacedPipe;
  readonly #offers = new Map<number, { port: Port; lifetime: Lifetime }>();

  constructor(hub: Hub, relay: Relay, log: Logger, onAttached: (device: string) => void = () => {}) {
    this.#hub = hub;
    this.#relay = relay;
    this.#log = log;
    this.#onAttached = onAttached;
    this.#pipe = new PacedPipe(relay, (bytes) => {
      const completion = completionMessage.decode(bytes);
      this.#offers.get(completion.offer)?.port.complete(completion);
    });
    relay.on(offerMessage, ({ offer, identity }) => this.#plug(offer, identity));
    relay.on(withdrawMessage, ({ offer, failedTo }) => {
      const plugged = this.#offers.get(offer);
      if (failedTo) plugged?.port.deny(failedTo);
      plugged?.lifetime.end();
    });
  }

  #plug(offer: number, identity: Identity): void {
    const relay = this.#relay;
    if (this.#offers.has(offer)) throw new ProtocolError('USB offer', 'its number is in use');
    if (this.#hub.isFull) {
      relay.send(refusedMessage, { offer, reason: asReason(tooManyUsbDevices({ limit: MAX_DEVICES })) });
      return;
    }

    const lifetime = relay.lifetime.child();
    const device = formatIds(identity);
    let wasOpened = false;
    const port = this.#hub.plug({
      identity,
      lifetime,
      ignored: () => relay.send(ignoredMessage, { offer }),
      opened: () => {
        if (wasOpened) return;
        wasOpened = true;
        this.#log.info({ device }, 'USB device attached');
        this.#onAttached(device);
      },
      forward: (opening, request) => {
        if (this.#pipe.send(requestMessage, { offer, opening, request })) return;
        lifetime.end();
        relay.send(refusedMessage, { offer, reason: TOO_SLOW });
      },
    });
    this.#offers.set(offer, { port, lifetime });
    lifetime.add(() => {
      this.#offers.delete(offer);
      if (wasOpened) this.#log.info({ device }, 'USB device unplugged');
    });
  }
}
