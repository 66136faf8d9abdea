// VirtualBox's side of remote USB. It shares no code with the product, so that each checks the other.

import { createCipheriv, createHash } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { BULK_IN, BULK_OUT } from './software-device.ts';

export const [OK, STALL, NOT_RESPONDING, OVERRUN] = [0, 1, 2, 8];

const [REAP, LIST, NEGOTIATE] = [8, 11, 12];
const TYPES = { isochronous: 1, bulk: 2, interrupt: 3, control: 4 };
const [IN, OUT] = [1, 2];
const NO_DATA = Buffer.alloc(0);
const POLL_MS = 20;
const MAX_POLLS = 1000;

const u32 = (value) => Buffer.from(Uint32Array.of(value).buffer);

/** `server` is a `VrdpServer`, or has its `sendUsb` and its `usb` event. */
export class UsbHost {
  /** Status replies, each of which would fail a device. */
  refusals = [];
  #server;
  #devices = new Map();

  constructor(server) {
    this.#server = server;
    server.on('usb', (bytes) => {
      const [code, body] = [bytes[0], Buffer.from(bytes.buffer, bytes.byteOffset + 1, bytes.length - 1)];
      if (code === REAP) this.#devices.get(body.readUInt32LE(0))?.completed(body);
      else if (code < LIST) this.refusals.push({ code, status: body[0], id: body.readUInt32LE(1) });
      else server.emit(`usb ${code}`, body);
    });
  }

  /** Asks until it is answered, since the server drops requests while it activates a client. */
  async negotiate() {
    const answer = once(this.#server, `usb ${NEGOTIATE}`);
    for (let tries = 0; tries < MAX_POLLS; tries++) {
      this.#server.sendUsb(Uint8Array.of(NEGOTIATE, 3, 0, 1, 0));
      if (await Promise.race([answer, sleep(POLL_MS)])) return;
    }
    throw new Error('No client answers on the USB channel.');
  }

  async list() {
    const answer = once(this.#server, `usb ${LIST}`);
    this.#server.sendUsb(Uint8Array.of(LIST));
    const devices = [];
    for (let [rest] = await answer; rest.readUInt16LE(0) > 0; rest = rest.subarray(rest.readUInt16LE(0))) {
      const [manufacturer, product, serial] = [17, 19, 21].map((field) => {
        const at = rest.readUInt16LE(field);
        return at === 0 ? undefined : rest.toString('utf8', at, rest.indexOf(0, at));
      });
      const [vendorId, productId, speed] = [11, 13, 25].map((field) => rest.readUInt16LE(field));
      devices.push({ id: rest.readUInt32LE(2), vendorId, productId, speed, manufacturer, product, serial });
    }
    return devices;
  }

  /** Polls until a device is listed that has not been taken yet. */
  async nextDevice() {
    for (let tries = 0; tries < MAX_POLLS; tries++) {
      const listed = (await this.list()).find(({ id }) => !this.#devices.has(id));
      if (listed) return this.device(listed.id);
      await sleep(POLL_MS);
    }
    throw new Error('No new USB device is listed.');
  }

  device(id) {
    if (!this.#devices.has(id)) this.#devices.set(id, new HostDevice(this.#server, id));
    return this.#devices.get(id);
  }
}

/** A transfer gives a promise of `{ error, length, data }` that also has its `handle`, and can `cancel`. */
class HostDevice {
  #server;
  #pending = new Map();
  #lastHandle = 0;

  constructor(server, id) {
    this.#server = server;
    this.id = id;
  }

  open() {
    this.#pending.clear();
    this.#lastHandle = 0;
    this.#send(0);
  }

  close = () => this.#send(1);
  reset = () => this.#send(2);
  setConfiguration = (value) => this.#send(3, [value]);
  claim = (number) => this.#send(4, [number]);
  release = (number) => this.#send(5, [number]);
  setAlternate = (number, setting) => this.#send(6, [number, setting]);
  clearHalt = (address) => this.#send(9, [address]);

  read = (endpoint, length, type = 'bulk') => this.#queue(type, endpoint, IN, length, NO_DATA);
  write = (endpoint, data) => this.#queue('bulk', endpoint, OUT, data.length, Buffer.from(data));

  /** The last argument is how much to read, or what to write. */
  control(requestType, request, value, index, lengthOrData = []) {
    const reads = requestType >= 0x80;
    const length = reads ? lengthOrData : lengthOrData.length;
    const setup = Buffer.from(Uint16Array.of(requestType | (request << 8), value, index, length).buffer);
    const data = reads ? setup : Buffer.concat([setup, Buffer.from(lengthOrData)]);
    return this.#queue('control', 0, reads ? IN : OUT, 8 + length, data);
  }

  /** As VirtualBox does it, and then a guest. Resolves to the descriptors of the device and its configurations. */
  async attach() {
    const describe = async (type, index, length) => {
      const { error, data } = await this.control(0x80, 6, (type << 8) | index, 0, length);
      if (error !== OK) throw new Error(`Reading a descriptor gave error ${error}.`);
      return data.subarray(8);
    };
    this.open();
    const descriptors = [await describe(1, 0, 18)];
    for (let index = 0; index < descriptors[0][17]; index++) {
      descriptors.push(await describe(2, index, (await describe(2, index, 9)).readUInt16LE(2)));
    }
    this.reset();
    this.setConfiguration(descriptors[1][5]);
    for (let number = 0; number < descriptors[1][4]; number++) this.claim(number);
    return descriptors;
  }

  completed(body) {
    const [error, handle, length] = [body[5], body.readUInt32LE(6), body.readUInt32LE(10)];
    if (body[4] !== 1) throw new Error('A completion must be the last record of its message.');
    this.#pending.get(handle)?.({ error, length, data: body.subarray(14) });
    this.#pending.delete(handle);
  }

  #queue(type, endpoint, direction, length, data) {
    const handle = ++this.#lastHandle;
    const done = new Promise((resolve) => this.#pending.set(handle, resolve));
    this.#send(7, u32(handle), [TYPES[type], endpoint, direction], u32(length), u32(data.length), data);
    const cancel = () => this.#pending.delete(handle) && this.#send(10, u32(handle));
    return Object.assign(done, { handle, cancel });
  }

  #send(code, ...parts) {
    const rest = parts.map((part) => (Array.isArray(part) ? Buffer.from(part) : part));
    this.#server.sendUsb(Buffer.concat([Buffer.of(code), u32(this.id), ...rest]));
  }
}

/** Sends noise through a software device's loopback, and stops at the first error. Gives both checksums. */
export async function loopBack(
  device,
  totalBytes,
  { transferBytes = 64 * 1024, depth = 8, onProgress } = {},
) {
  const noise = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16));
  const zeros = Buffer.alloc(transferBytes);
  const [sent, received] = [createHash('sha1'), createHash('sha1')];
  const underway = [];
  let [queued, bytes, error] = [0, 0, OK];
  while (bytes < totalBytes && error === OK) {
    for (; underway.length < depth && queued < totalBytes; queued += transferBytes) {
      const data = noise.update(zeros);
      sent.update(data);
      underway.push(Promise.all([device.write(BULK_OUT, data), device.read(BULK_IN, transferBytes)]));
    }
    const [write, read] = await underway.shift();
    error = write.error || read.error;
    received.update(read.data);
    bytes += read.length;
    onProgress?.(bytes);
  }
  await Promise.all(underway);
  return { error, bytes, sent: sent.digest('hex'), received: received.digest('hex') };
}
