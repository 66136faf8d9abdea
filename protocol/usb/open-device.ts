import { asksForProperties, control, parseSetup } from './control.ts';
import { findEndpoint, findInterface, type InResult, recipientOf, type UsbDevice } from './device.ts';
import { Interfaces, type RefusalListener } from './interfaces.ts';
import { type Complete, failure, outcomeOfWrite } from './outcome.ts';
import { ReadQueue } from './read-queue.ts';
import type { DeviceRequest, Transfer } from './requests.ts';
import { TransferQueue } from './transfer-queue.ts';

export interface OpenDeviceListener {
  readonly complete: Complete;
  readonly refused: RefusalListener;
}

const CONTROL_ENDPOINT = 0;

/**
 * A device between the VM's opening it and closing it. Requests come one at a time. Any error that the VM
 * hears of fails the whole device, so the lesser ones are kept from it.
 */
export class OpenDevice {
  readonly #device: UsbDevice;
  readonly #complete: Complete;
  readonly #interfaces: Interfaces;
  /** By endpoint number. */
  readonly #reads = new Map<number, ReadQueue>();
  readonly #writes = new Map<number, TransferQueue>();
  #reopenings = 0;

  constructor(device: UsbDevice, { complete, refused }: OpenDeviceListener) {
    this.#device = device;
    this.#complete = complete;
    this.#interfaces = new Interfaces(device, refused);
  }

  /**
   * Resolves when the next request may follow, which for a transfer is before it completes. Rejects if the
   * device has become useless to the guest.
   */
  async perform(request: DeviceRequest): Promise<void> {
    const [device, interfaces] = [this.#device, this.#interfaces];
    switch (request.kind) {
      case 'transfer':
        if (!(await this.#enqueue(request))) this.#complete(request.handle, failure('stall'));
        break;
      case 'cancel':
        for (const queue of this.#queues()) queue.cancel(request.handle);
        // The computer sends no other control transfer until this one has ended.
        if (this.#writesTo(CONTROL_ENDPOINT).underway === request.handle && !device.controlTimeoutMs) {
          this.#reopenings++;
          await interfaces.reopen();
        }
        break;
      case 'reset':
        await interfaces.reset();
        this.#discardReads();
        break;
      case 'set-configuration':
        await this.configure(request.value);
        break;
      case 'claim':
        await interfaces.claim(request.interfaceNumber);
        break;
      case 'release':
        await interfaces.release(request.interfaceNumber);
        this.#discardReads(request.interfaceNumber);
        break;
      case 'set-alternate':
        await interfaces.select(request.interfaceNumber, request.alternate);
        this.#discardReads(request.interfaceNumber);
        break;
      case 'clear-halt':
        if (await interfaces.use(findEndpoint(device, request)?.owner)) {
          await device.clearHalt(request.direction, request.endpoint).catch(() => {});
        }
        break;
    }
  }

  /** Rejects if the device cannot take the configuration. */
  async configure(value: number): Promise<void> {
    // WebUSB cannot leave a device unconfigured.
    if (value === 0 || value === this.#device.configuration?.configurationValue) return;
    await this.#interfaces.configure(value);
    this.#discardReads();
  }

  /** Nothing is started or answered after this. */
  end(): void {
    for (const queue of this.#queues()) queue.end();
  }

  /** False if the transfer cannot reach the device. */
  async #enqueue(transfer: Transfer): Promise<boolean> {
    const [device, interfaces] = [this.#device, this.#interfaces];
    const { handle, endpoint, length, data } = transfer;
    if (transfer.setup) {
      const setup = parseSetup(transfer.setup);
      if (!setup || endpoint !== CONTROL_ENDPOINT) return false;
      const owner = recipientOf(device, setup);
      if (owner && !(await interfaces.use(owner)) && !asksForProperties(setup, transfer)) return false;
      this.#writesTo(endpoint).add(handle, () =>
        interfaces.whenSteady(() => control(device, setup, transfer)),
      );
      return true;
    }

    const found = findEndpoint(device, transfer);
    if (!found || found.packetSize === 0 || !(await interfaces.use(found.owner))) return false;
    if (transfer.direction === 'in') {
      this.#readsFrom(endpoint).add({ handle, length, packetSize: found.packetSize });
    } else {
      const write = () => outcomeOfWrite(data, (bytes) => device.transferOut(endpoint, bytes));
      this.#writesTo(endpoint).add(handle, () => interfaces.whenSteady(write));
    }
    return true;
  }

  /** Reopening aborts every read. One that waited for a single packet has lost nothing, and starts again. */
  #transferIn(endpoint: number, length: number, packetSize: number): Promise<InResult> {
    return this.#interfaces.whenSteady(() => {
      const reopenings = this.#reopenings;
      return this.#device.transferIn(endpoint, length).catch((error) => {
        if (reopenings === this.#reopenings || length > packetSize) throw error;
        return this.#transferIn(endpoint, length, packetSize);
      });
    });
  }

  /** Those of one interface, or all. */
  #discardReads(interfaceNumber?: number): void {
    const owner = interfaceNumber === undefined ? undefined : findInterface(this.#device, interfaceNumber);
    const endpoints = owner?.alternates.flatMap((alternate) => alternate.endpoints);
    for (const [number, queue] of this.#reads) {
      const owned = endpoints?.some((each) => each.direction === 'in' && each.endpointNumber === number);
      if (owned ?? interfaceNumber === undefined) queue.discard();
    }
  }

  #readsFrom(endpoint: number): ReadQueue {
    const queue =
      this.#reads.get(endpoint) ??
      new ReadQueue((...sizes) => this.#transferIn(endpoint, ...sizes), this.#complete);
    this.#reads.set(endpoint, queue);
    return queue;
  }

  #writesTo(endpoint: number): TransferQueue {
    const queue = this.#writes.get(endpoint) ?? new TransferQueue(this.#complete);
    this.#writes.set(endpoint, queue);
    return queue;
  }

  #queues(): (ReadQueue | TransferQueue)[] {
    return [...this.#reads.values(), ...this.#writes.values()];
  }
}
