// Also runs in a page (see navigator.ts), so it imports nothing.

export const BULK_IN = 1;
export const BULK_OUT = 2;
export const INTERRUPT_IN = 3;

/** A vendor request that stores its payload, or gives it back. */
export const MEMO_REQUEST = 0x42;

const GET_DESCRIPTOR = 6;
const ENDPOINT_TYPES = { bulk: 2, interrupt: 3 };

const pair = (value) => [value & 0xff, value >> 8];
const refusal = (name, message) => new DOMException(message, name);
const read = (bytes) => ({
  status: 'ok',
  data: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength),
});

function usbInterface(interfaceNumber, interfaceClass, endpoints) {
  const alternates = [0, 1].map((alternateSetting) => ({ alternateSetting, interfaceClass, endpoints }));
  return { interfaceNumber, claimed: false, alternate: alternates[0], alternates };
}

/** What an IN endpoint has to send. It goes in packets, and a read cannot be taken back. */
class Outbox {
  messages = [];
  reads = [];

  constructor(packetSize) {
    this.packetSize = packetSize;
  }

  /** One read gets at most one message, as if each ended with a short packet. */
  flush() {
    while (this.reads.length > 0 && this.messages.length > 0) {
      const { length, resolve } = this.reads.shift();
      const message = this.messages.shift();
      if (message === 'stall') resolve({ status: 'stall' });
      else if (message.length <= length) resolve(read(message));
      else if (length % this.packetSize !== 0) resolve({ status: 'babble' });
      else {
        this.messages.unshift(message.subarray(length));
        resolve(read(message.subarray(0, length)));
      }
    }
  }
}

/**
 * A `USBDevice` that keeps to WebUSB's rules. Interface 0 loops its bulk endpoints back, and interface 1 has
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
    this.#abort(this.configuration?.interfaces ?? []);
  }

  async open() {
    await this.#call('open');
    this.opened = true;
  }

  async close() {
    await this.#call('close');
    this.#releaseAll();
    this.opened = false;
  }

  async reset() {
    await this.#call('reset');
    this.#abort(this.configuration.interfaces);
  }

  async selectConfiguration(value) {
    await this.#call(`selectConfiguration ${value}`);
    const chosen = this.configurations.find((each) => each.configurationValue === value);
    if (!chosen) throw refusal('NotFoundError', 'There is no such configuration.');
    this.#releaseAll();
    this.configuration = chosen;
  }

  async claimInterface(number) {
    await this.#call(`claimInterface ${number}`);
    this.configuration.interfaces[number].claimed = true;
  }

  async releaseInterface(number) {
    await this.#call(`releaseInterface ${number}`);
    this.#abort([this.#claimed(number)]);
    this.#claimed(number).claimed = false;
  }

  async selectAlternateInterface(number, setting) {
    await this.#call(`selectAlternateInterface ${number} ${setting}`);
    const owner = this.#claimed(number);
    this.#abort([owner]);
    owner.alternate = owner.alternates[setting];
  }

  async clearHalt(direction, endpoint) {
    await this.#call(`clearHalt ${direction} ${endpoint}`);
  }

  async controlTransferIn({ requestType, recipient, request, value, index }, length) {
    this.#record(`controlTransferIn ${request}`);
    if (recipient === 'interface') this.#claimed(index);
    if (requestType === 'vendor' && request === MEMO_REQUEST) return read(this.#memo.subarray(0, length));
    const descriptor = request === GET_DESCRIPTOR && this.descriptor(value >> 8, value & 0xff);
    return descriptor ? read(descriptor.subarray(0, length)) : { status: 'stall' };
  }

  async controlTransferOut({ requestType, request }, data) {
    this.#record(`controlTransferOut ${request}`);
    if (requestType === 'standard') throw refusal('SecurityError', 'The transfer was not allowed.');
    if (request !== MEMO_REQUEST) return { status: 'stall', bytesWritten: 0 };
    this.#memo = Uint8Array.from(data);
    return { status: 'ok', bytesWritten: data.length };
  }

  async transferIn(endpoint, length) {
    this.#claimed(endpoint === INTERRUPT_IN ? 1 : 0);
    return new Promise((resolve, reject) => {
      this.#outboxes[endpoint].reads.push({ length, resolve, reject });
      this.#outboxes[endpoint].flush();
    });
  }

  async transferOut(_endpoint, data) {
    this.#claimed(0);
    this.emit(BULK_IN, new Uint8Array(data));
    return { status: 'ok', bytesWritten: data.length };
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
  async #call(name) {
    for (let turn = 0; turn < 5; turn++) await undefined;
    this.#record(name);
  }

  #record(name) {
    this.calls.push(name);
    if (name !== 'open' && !this.opened) throw refusal('InvalidStateError', 'The device is not open.');
    if (this.#unplugged) throw refusal('NotFoundError', 'The device was disconnected.');
    if (this.refuses.includes(name)) throw refusal('SecurityError', 'Access denied.');
  }

  #claimed(number) {
    const owner = this.configuration?.interfaces[number];
    if (this.#unplugged) throw refusal('NotFoundError', 'The device was disconnected.');
    if (!owner?.claimed) throw refusal('InvalidStateError', 'The interface is not claimed.');
    return owner;
  }

  #releaseAll() {
    this.#abort(this.configuration?.interfaces ?? []);
    for (const owner of this.configuration?.interfaces ?? []) owner.claimed = false;
  }

  #abort(interfaces) {
    for (const { endpointNumber } of interfaces.flatMap(({ alternate }) => alternate.endpoints)) {
      for (const { reject } of this.#outboxes[endpointNumber]?.reads.splice(0) ?? []) {
        reject(refusal('AbortError', 'The transfer was cancelled.'));
      }
    }
  }
}
