import { control, parseSetup } from './control.ts';
import { findEndpoint, findInterface, recipientOf, type UsbDevice, type UsbInterface } from './device.ts';
import { type Complete, failure, outcomeOfWrite } from './outcome.ts';
import { ReadQueue } from './read-queue.ts';
import type { DeviceRequest, Transfer } from './requests.ts';
import { TransferQueue } from './transfer-queue.ts';

export interface OpenDeviceListener {
  readonly complete: Complete;
  claimRefused(refused: UsbInterface, error: unknown): void;
}

const CONTROL_ENDPOINT = 0;

/** Any error that the VM hears of fails the whole device, so the lesser ones are kept from it. */
const succeeds = (step: Promise<void>): Promise<boolean> =>
  step.then(
    () => true,
    () => false,
  );

/** A device between the VM's opening it and closing it. Requests come one at a time. */
export class OpenDevice {
  readonly #device: UsbDevice;
  readonly #listener: OpenDeviceListener;
  /** By endpoint number. */
  readonly #reads = new Map<number, ReadQueue>();
  readonly #writes = new Map<number, TransferQueue>();
  readonly #refusedInterfaces = new Set<number>();
  /** Set during a change of configuration or interface. It never rejects. */
  #change: Promise<unknown> | undefined;

  constructor(device: UsbDevice, listener: OpenDeviceListener) {
    this.#device = device;
    this.#listener = listener;
  }

  /** Resolves when the next request may follow, which for a transfer is before it completes. */
  async perform(request: DeviceRequest): Promise<void> {
    const device = this.#device;
    switch (request.kind) {
      case 'transfer':
        if (!(await this.#enqueue(request))) this.#listener.complete(request.handle, failure('stall'));
        break;
      case 'cancel':
        for (const queue of this.#queues()) queue.cancel(request.handle);
        break;
      case 'reset':
        // It always fails on Windows, and the device then goes on as it was.
        if (await succeeds(device.reset())) this.#discardReads();
        break;
      case 'set-configuration':
        await this.configure(request.value);
        break;
      case 'claim':
        this.#refusedInterfaces.delete(request.interfaceNumber);
        await this.#claim(findInterface(device, request.interfaceNumber));
        break;
      case 'release': {
        const owner = findInterface(device, request.interfaceNumber);
        if (!owner?.claimed) break;
        if (await succeeds(this.#during(device.releaseInterface(owner.interfaceNumber))))
          this.#discardReads(owner);
        break;
      }
      case 'set-alternate': {
        const owner = findInterface(device, request.interfaceNumber);
        if (!owner || !(await this.#claim(owner))) break;
        const selecting = device.selectAlternateInterface(owner.interfaceNumber, request.alternate);
        if (await succeeds(this.#during(selecting))) this.#discardReads(owner);
        break;
      }
      case 'clear-halt':
        if (await this.#claim(findEndpoint(device, request)?.owner)) {
          await succeeds(device.clearHalt(request.direction, request.endpoint));
        }
        break;
    }
  }

  /** Rejects if the device cannot take the configuration, which makes it useless to the guest. */
  async configure(value: number): Promise<void> {
    // WebUSB cannot leave a device unconfigured.
    if (value === 0 || value === this.#device.configuration?.configurationValue) return;
    await this.#during(this.#device.selectConfiguration(value));
    this.#refusedInterfaces.clear();
    this.#discardReads();
  }

  /** Nothing is started or answered after this. */
  end(): void {
    for (const queue of this.#queues()) queue.end();
  }

  /** False if the transfer cannot reach the device. */
  async #enqueue(transfer: Transfer): Promise<boolean> {
    const device = this.#device;
    const { handle, endpoint, length, data } = transfer;
    if (transfer.setup) {
      const setup = parseSetup(transfer.setup);
      if (!setup || endpoint !== CONTROL_ENDPOINT) return false;
      const owner = recipientOf(device, setup);
      if (owner && !(await this.#claim(owner))) return false;
      this.#writesTo(endpoint).add(handle, async () => {
        while (this.#change) await this.#change;
        return control(device, setup, transfer);
      });
      return true;
    }

    const found = findEndpoint(device, transfer);
    if (!found || found.packetSize === 0 || !(await this.#claim(found.owner))) return false;
    if (transfer.direction === 'in') {
      this.#readsFrom(endpoint).add({ handle, length, packetSize: found.packetSize });
    } else {
      const write = () => outcomeOfWrite(data, (bytes) => device.transferOut(endpoint, bytes));
      this.#writesTo(endpoint).add(handle, write);
    }
    return true;
  }

  /** Also on first use, since the server drops the VM's own request if the screen is being resized. */
  async #claim(owner: UsbInterface | undefined): Promise<boolean> {
    if (!owner || this.#refusedInterfaces.has(owner.interfaceNumber)) return false;
    try {
      if (!owner.claimed) await this.#during(this.#device.claimInterface(owner.interfaceNumber));
      return true;
    } catch (error) {
      this.#refusedInterfaces.add(owner.interfaceNumber);
      this.#listener.claimRefused(owner, error);
      return false;
    }
  }

  /** Chromium rejects a control transfer that starts during a change, so the queued ones wait for it. */
  #during(change: Promise<void>): Promise<void> {
    this.#change = succeeds(change).then(() => {
      this.#change = undefined;
    });
    return this.#change.then(() => change);
  }

  /** Those of one interface, or all. */
  #discardReads(owner?: UsbInterface): void {
    const endpoints = owner?.alternates.flatMap((alternate) => alternate.endpoints);
    for (const [number, queue] of this.#reads) {
      const owned = endpoints?.some((each) => each.direction === 'in' && each.endpointNumber === number);
      if (owned ?? true) queue.discard();
    }
  }

  #readsFrom(endpoint: number): ReadQueue {
    const queue = this.#reads.get(endpoint) ?? new ReadQueue(this.#device, endpoint, this.#listener.complete);
    this.#reads.set(endpoint, queue);
    return queue;
  }

  #writesTo(endpoint: number): TransferQueue {
    const queue = this.#writes.get(endpoint) ?? new TransferQueue(this.#listener.complete);
    this.#writes.set(endpoint, queue);
    return queue;
  }

  #queues(): (ReadQueue | TransferQueue)[] {
    return [...this.#reads.values(), ...this.#writes.values()];
  }
}
