import { ProtocolError } from '../bytes/protocol-error.ts';
import { Emitter } from '../events/emitter.ts';
import type { Payload } from '../relay/message.ts';
import { nameClasses } from './classes.ts';
import type { UsbDevice } from './device.ts';
import { DeviceDriver, type DriverListener } from './device-driver.ts';
import { identify } from './identity.ts';
import { MAX_PENDING_TRANSFERS } from './limits.ts';
import {
  completionMessage,
  ignoredMessage,
  offerMessage,
  type Relay,
  refusedMessage,
  requestMessage,
  withdrawMessage,
} from './messages.ts';
import { PacedPipe, TOO_SLOW } from './paced-pipe.ts';
import { parseRequest } from './requests.ts';

/**
 * - `waiting`: there is no connection to offer it on.
 * - `offered`: VirtualBox looks every few seconds.
 * - `ignored`: the VM has had time to open it, and has not.
 * - `released`: the VM had it, and has closed it.
 */
export type ShareState = 'waiting' | 'offered' | 'attached' | 'ignored' | 'released' | 'failed';

export interface ShareStatus {
  readonly state: ShareState;
  /** Why it failed, or which part of an attached device the guest cannot use. */
  readonly problem?: string;
}

interface Offer {
  readonly number: number;
  readonly device: UsbDevice;
  readonly relay: Relay;
  readonly pipe: PacedPipe;
  /** 0 until the VM first opens it. */
  opening: number;
}

/** Every pending transfer with its cancel, many times over: only a device that hangs gets this far. */
const MAX_DRIVER_BACKLOG = 8 * MAX_PENDING_TRANSFERS;

const STEPS = { open: 'opened', 'set-configuration': 'configured as the guest asked' } as const;

const explain = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** The end that has the devices: a page or the command. It offers them again on each new connection. */
export class UsbClient {
  readonly #statuses = new Map<UsbDevice, ShareStatus>();
  readonly #offers = new Map<number, Offer>();
  /** A driver outlives its offers, so that a device has closed before it is opened again. */
  readonly #drivers = new WeakMap<UsbDevice, DeviceDriver>();
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.subscribe;
  #connection: Pick<Offer, 'relay' | 'pipe'> | undefined;
  #lastOffer = 0;

  get devices(): ReadonlyMap<UsbDevice, ShareStatus> {
    return this.#statuses;
  }

  /** The last relay's lifetime must have ended. */
  connect(relay: Relay): void {
    const pipe = new PacedPipe(relay, (bytes) => this.#serve(requestMessage.decode(bytes)));
    this.#connection = { relay, pipe };
    relay.on(refusedMessage, ({ offer, reason }) => this.#fail(this.#offers.get(offer), reason));
    relay.on(ignoredMessage, ({ offer: number }) => {
      const offer = this.#offers.get(number);
      if (offer?.opening === 0) this.#report(offer.device, { state: 'ignored' });
    });
    for (const [device, { state }] of this.#statuses) if (state === 'waiting') this.offer(device);

    relay.lifetime.add(() => {
      this.#connection = undefined;
      for (const { device } of [...this.#offers.values()]) this.offer(device);
    });
  }

  /** Offering a device again replugs it, which makes VirtualBox try its filters again. */
  offer(device: UsbDevice): void {
    void this.#withdraw(device);
    if (this.#connection) {
      const number = ++this.#lastOffer;
      this.#offers.set(number, { number, device, opening: 0, ...this.#connection });
      this.#connection.relay.send(offerMessage, { offer: number, identity: identify(device) });
    }
    this.#report(device, { state: this.#connection ? 'offered' : 'waiting' });
  }

  /** Unplugs the device from the VM, and resolves once it is closed here. */
  remove(device: UsbDevice): Promise<void> {
    const closed = this.#withdraw(device);
    if (this.#statuses.delete(device)) this.#changed.emit();
    return closed;
  }

  #serve({ offer: number, opening, request: bytes }: Payload<typeof requestMessage>): void {
    const offer = this.#offers.get(number);
    if (!offer) return;
    const parsed = parseRequest(bytes);
    if (parsed?.kind !== 'device') throw new ProtocolError('USB request', 'it concerns no device');
    const { request } = parsed;
    const driver = this.#driverOf(offer.device);

    if (request.kind === 'close') {
      void driver.close();
      this.#report(offer.device, { state: 'released' });
    } else if (driver.backlog >= MAX_DRIVER_BACKLOG) {
      this.#fail(offer, 'The device has stopped answering. Unplug it and plug it in again.');
    } else {
      if (opening !== offer.opening) {
        offer.opening = opening;
        driver.open(this.#listenTo(offer, opening));
      }
      if (request.kind !== 'open') driver.perform(request);
    }
  }

  #listenTo(offer: Offer, opening: number): DriverListener {
    const isCurrent = () => this.#offers.has(offer.number) && offer.opening === opening;
    this.#report(offer.device, { state: 'offered' });
    const attached = (problem?: string) => {
      if (!isCurrent() || this.#statuses.get(offer.device)?.state === 'released') return;
      this.#report(offer.device, { state: 'attached', ...(problem && { problem }) });
    };
    return {
      opened: () => attached(),
      refused: (refusals) => {
        const names = nameClasses(refusals.map(({ interfaceClass }) => interfaceClass));
        const latest = refusals.at(-1);
        attached(latest && `The guest cannot use its ${names} interface: ${explain(latest.error)}`);
      },
      failed: (step, error) => {
        if (isCurrent()) this.#fail(offer, `It could not be ${STEPS[step]}: ${explain(error)}`, step);
      },
      complete: (handle, outcome) => {
        if (!isCurrent()) return;
        const completion = { offer: offer.number, opening, handle, ...outcome };
        if (!offer.pipe.send(completionMessage, completion)) this.#fail(offer, TOO_SLOW);
      },
    };
  }

  #fail(offer: Offer | undefined, problem: string, failedTo?: keyof typeof STEPS): void {
    if (!offer) return;
    void this.#withdraw(offer.device, failedTo);
    this.#report(offer.device, { state: 'failed', problem });
  }

  #withdraw(device: UsbDevice, failedTo?: keyof typeof STEPS): Promise<void> {
    const offer = [...this.#offers.values()].find((each) => each.device === device);
    if (offer) {
      this.#offers.delete(offer.number);
      if (!offer.relay.lifetime.ended) offer.relay.send(withdrawMessage, { offer: offer.number, failedTo });
    }
    return this.#driverOf(device).close();
  }

  #driverOf(device: UsbDevice): DeviceDriver {
    const driver = this.#drivers.get(device) ?? new DeviceDriver(device);
    this.#drivers.set(device, driver);
    return driver;
  }

  #report(device: UsbDevice, status: ShareStatus): void {
    const before = this.#statuses.get(device);
    if (before?.state === status.state && before.problem === status.problem) return;
    this.#statuses.set(device, status);
    this.#changed.emit();
  }
}
