// Also runs in a page (see navigator.ts), so it imports nothing.

export const BULK_IN = 1;
export const BULK_OUT = 2;
export const INTERRUPT_IN = 3;

/** A vendor request that stores its payload, or gives it back. */
export const MEMO_REQUEST = 0x42;

/** A vendor request that the device never answers. */
export const HANG_REQUEST = 0x43;

const GET_DESCRIPTOR = 6;
const GET_CONFIGURATION = 8;
const ENDPOINT_TYPES = { bulk: 2, interrupt: 3 };

const pair = (value) => [value & 0xff, value >> 8];
const refusal = (name, message) => new DOMException(message, name);
const aborted = () => refusal('AbortError', 'The transfer was cancelled.');
const read = (bytes) => ({
  status: 'ok',
  data: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength),
});

function usbInterface(interfaceNumber, interfaceClass, endpoints) {
  const alternates = [0, 1].map((alternateSetting) => ({ alternateSetting, interfaceClass, endpoints }));
  return { interfaceNumber, claimed: false, alternate: alternates[0], alternates };
}

/** What an IN endpoint has to send. A read ends when it is full or at a short packet, and cannot be taken back. */
class Outbox {
  messages = [];
  reads = [];

  constructor(packetSize) {
    this.packetSize = packetSize;
  }

  flush() {
    while (this.reads.length > 0 && this.messages.length > 0) {
      const result = this.#fill(this.reads[0], this.messages.shift());
      if (result) this.reads.shift().resolve(result);
    }
  }

  #fill(pending, message) {
    if (message === 'stall') return { status: 'stall' };
    const room = pending.length - pending.data.length;
    const taken = message.subarray(0, Math.max(1, Math.ceil(room / this.packetSize)) * this.packetSize);
    if (taken.length < message.length) this.messages.unshift(message.subarray(taken.length));
    if (taken.length > room) return { status: 'babble' };
    pending.data = pending.data.length > 0 ? Uint8Array.from([...pending.data, ...taken]) : taken;
    const isShort = taken.length === 0 || taken.length % this.packetSize !== 0;
    return isShort || taken.length === room ? read(pending.data) : undefined;
  }
}

/**
 * A `USBDevice` as strict as Chromium's on Linux. Interface 0 loops its bulk endpoints back, and interface 1 has
 * an interrupt endpoint. `refuses` names calls that fail, such as `open` or `claimInterface 1`.
 */
export class SoftwareDevice {
  usbVersionMajor = 2;
  usbVersionMinor = 0;
  usbVersionSubminor = 0;
  deviceClass = 0xff;
  deviceSubclass = 0;
  deviceProtocol = 0;
  vendorId = 0x1209;
  productId = 1;
  deviceVersionMajor = 1;
  deviceVersionMinor = 0;
  deviceVersionSubminor = 0;
  manufacturerName = 'Example';
  productName = 'Loopback';
  serialNumber = 'A1';
  refuses = [];
  opened = false;
  configuration = null;
  /** Every call but the bulk and interrupt transfers. */
  calls = [];
  #outboxes = { [BULK_IN]: new Outbox(512), [INTERRUPT_IN]: new Outbox(8) };
  #memo = new Uint8Array(0);
  #unplugged = false;
  #changing = false;
  /** Interfaces that seem claimed, but whose endpoints are lost until they are claimed or selected anew. */
  #dead = new Set();
  /** How to abort the control transfer that hangs, and those that wait behind it. */
  #hanging = [];

  constructor({ classes = [0xff, 0xff], ...overrides } = {}) {
    Object.assign(this, overrides);
    this.configurations = [1, 2].map((configurationValue) => ({
      configurationValue,
      interfaces: [
        usbInterface(0, classes[0], [
          { endpointNumber: BULK_IN, direction: 'in', type: 'bulk', packetSize: 512 },
          { endpointNumber: BULK_OUT, direction: 'out', type: 'bulk', packetSize: 512 },
        ]),
        usbInterface(1, classes[1], [
          { endpointNumber: INTERRUPT_IN, direction: 'in', type: 'interrupt', packetSize: 8 },
        ]),
      ],
    }));
  }

  /** Has the device send some bytes, or `stall`. */
  emit(endpoint, message) {
    this.#outboxes[endpoint].messages.push(Array.isArray(message) ? Uint8Array.from(message) : message);
    this.#outboxes[endpoint].flush();
  }

  pendingReads(endpoint) {
    return this.#outboxes[endpoint].reads.length;
  }

  unplug() {
    this.#unplugged = true;
    this.#abortAll();
  }

  open() {
    return this.#change('open', () => {
      this.opened = true;
    });
  }

  close() {
    return this.#change('close', () => {
      this.#abortAll();
      for (const owner of this.#interfaces()) this.#release(owner);
      this.opened = false;
    });
  }

  /** The kernel takes back what is claimed, and the browser does not notice. */
  reset() {
    return this.#change('reset', () => {
      this.#abortAll();
      for (const owner of this.#interfaces()) if (owner.claimed) this.#dead.add(owner);
    });
  }

  selectConfiguration(value) {
    return this.#change(`selectConfiguration ${value}`, () => {
      const chosen = this.configurations.find((each) => each.configurationValue === value);
      if (!chosen) throw refusal('NotFoundError', 'There is no such configuration.');
      if (this.#interfaces().some(({ claimed }) => claimed)) throw refusal('NetworkError', 'It is busy.');
      this.configuration = chosen;
    });
  }

  claimInterface(number) {
    return this.#change(`claimInterface ${number}`, () => {
      this.#interface(number).claimed = true;
    });
  }

  releaseInterface(number) {
    return this.#change(`releaseInterface ${number}`, () => this.#release(this.#interface(number)));
  }

  async selectAlternateInterface(number, setting) {
    const owner = this.#claimed(number);
    if (!owner.alternates[setting]) throw refusal('NotFoundError', 'There is no such setting.');
    this.#dead.add(owner);
    await this.#change(`selectAlternateInterface ${number} ${setting}`, () => {
      this.abort(owner);
      this.#dead.delete(owner);
      owner.alternate = owner.alternates[setting];
    });
  }

  async clearHalt(direction, endpoint) {
    this.#requireEndpoint(direction, endpoint);
    this.#record(`clearHalt ${direction} ${endpoint}`);
  }

  async controlTransferIn(setup, length) {
    const { requestType, request, value } = setup;
    await this.#control(`controlTransferIn ${request}`, setup);
    if (requestType === 'vendor' && request === MEMO_REQUEST) return read(this.#memo.subarray(0, length));
    if (request === GET_CONFIGURATION)
      return read(Uint8Array.of(this.configuration?.configurationValue ?? 0));
    const descriptor = request === GET_DESCRIPTOR && this.descriptor(value >> 8, value & 0xff);
    return descriptor ? read(descriptor.subarray(0, length)) : { status: 'stall' };
  }

  async controlTransferOut(setup, data) {
    await this.#control(`controlTransferOut ${setup.request}`, setup);
    if (setup.requestType === 'standard') throw refusal('SecurityError', 'The transfer was not allowed.');
    if (setup.request !== MEMO_REQUEST) return { status: 'stall', bytesWritten: 0 };
    this.#memo = Uint8Array.from(data);
    return { status: 'ok', bytesWritten: data.length };
  }

  async transferIn(endpoint, length) {
    this.#requireEndpoint('in', endpoint);
    return new Promise((resolve, reject) => {
      this.#outboxes[endpoint].reads.push({ length, data: new Uint8Array(0), resolve, reject });
      this.#outboxes[endpoint].flush();
    });
  }

  async transferOut(endpoint, data) {
    this.#requireEndpoint('out', endpoint);
    this.receive(new Uint8Array(data));
    return { status: 'ok', bytesWritten: data.length };
  }

  /** What the device does with a bulk write. */
  receive(bytes) {
    this.emit(BULK_IN, bytes);
  }

  /** Ends the reads of an interface. */
  abort({ alternate }) {
    for (const { endpointNumber } of alternate.endpoints) {
      for (const { reject } of this.#outboxes[endpointNumber]?.reads.splice(0) ?? []) reject(aborted());
    }
  }

  /** USB 2.0, 9.6: type 1 describes the device, and type 2 a configuration. */
  descriptor(type, index) {
    if (type === 1) {
      const ids = [...pair(this.vendorId), ...pair(this.productId)];
      return Uint8Array.of(18, 1, 0, 2, 0xff, 0, 0, 64, ...ids, 0, 1, 1, 2, 3, this.configurations.length);
    }
    const configuration = type === 2 && this.configurations[index];
    if (!configuration) return undefined;
    const body = configuration.interfaces.flatMap(({ interfaceNumber, alternates }) =>
      alternates.flatMap(({ alternateSetting, interfaceClass, endpoints }) => [
        ...[9, 4, interfaceNumber, alternateSetting, endpoints.length, interfaceClass, 0, 0, 0],
        ...endpoints.flatMap(({ endpointNumber, direction, type, packetSize }) => {
          const address = endpointNumber | (direction === 'in' ? 0x80 : 0);
          return [7, 5, address, ENDPOINT_TYPES[type], ...pair(packetSize), 1];
        }),
      ]),
    );
    return Uint8Array.of(9, 2, ...pair(9 + body.length), 2, index + 1, 0, 0x80, 50, ...body);
  }

  /** It takes a few turns, so that a caller who does not wait for it is found out. */
  async #change(name, apply) {
    this.#requireSteady();
    this.#changing = name;
    for (let turn = 0; turn < 5; turn++) await undefined;
    this.#changing = false;
    this.#record(name);
    apply();
  }

  async #control(name, { recipient, request, index }) {
    this.#requireSteady();
    if (recipient === 'interface') this.#claimed(index & 0xff);
    if (recipient === 'endpoint') this.#requireEndpoint(index & 0x80 ? 'in' : 'out', index & 0x0f);
    this.#record(name);
    // There is no timeout, and endpoint 0 takes one transfer at a time.
    if (request === HANG_REQUEST || this.#hanging.length > 0) {
      await new Promise((_, reject) => this.#hanging.push(reject));
    }
  }

  #record(name) {
    this.calls.push(name);
    if (this.#unplugged) throw refusal('NotFoundError', 'The device was disconnected.');
    if (name !== 'open' && !this.opened) throw refusal('InvalidStateError', 'The device is not open.');
    if (this.refuses.includes(name)) throw refusal('SecurityError', 'Access denied.');
  }

  #requireSteady() {
    if (this.#changing) throw refusal('InvalidStateError', 'An operation that changes state is in progress.');
  }

  #requireEndpoint(direction, number) {
    if (!/Interface/.test(this.#changing)) this.#requireSteady();
    const owner = this.#interfaces().find(({ alternate }) =>
      alternate.endpoints.some((each) => each.direction === direction && each.endpointNumber === number),
    );
    if (this.#unplugged || !owner?.claimed || this.#dead.has(owner)) {
      throw refusal('NotFoundError', 'The endpoint is not part of a claimed and selected interface.');
    }
  }

  #interfaces() {
    return this.configuration?.interfaces ?? [];
  }

  #interface(number) {
    const owner = this.#interfaces()[number];
    if (!owner) throw refusal('NotFoundError', 'There is no such interface.');
    return owner;
  }

  #claimed(number) {
    const owner = this.#interface(number);
    if (!owner.claimed) throw refusal('InvalidStateError', 'The interface is not claimed.');
    return owner;
  }

  #release(owner) {
    this.abort(owner);
    this.#dead.delete(owner);
    Object.assign(owner, { claimed: false, alternate: owner.alternates[0] });
  }

  #abortAll() {
    for (const owner of this.#interfaces()) this.abort(owner);
    for (const reject of this.#hanging.splice(0)) reject(aborted());
  }
}
