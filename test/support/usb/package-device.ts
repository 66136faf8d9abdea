import { SoftwareDevice } from './software-device.ts';

/** A software device with the ways of the `usb` package and of the system that `process.platform` names. */
export class PackageDevice extends SoftwareDevice {
  bus = '001';
  withKernel = [true, true];

  constructor(port, { address = port, ...options } = {}) {
    super(options);
    Object.assign(this, { address, handle: `address ${address}`, ports: [port] });
    this.configuration = this.configurations[0];
  }

  /** Each listing gives a new object. One with a call under way can neither be read nor change its claims. */
  newObject() {
    const object = {};
    let calls = 0;
    const requireIdle = () => {
      if (calls > 0) throw new Error('The same native value cannot be borrowed mutably.');
    };
    const call = async (name, args) => {
      if (/Interface$/.test(name)) requireIdle();
      if (name === 'claimInterface') this.#openWinUsb(object);
      calls++;
      try {
        return name === 'close' ? undefined : await this[name](...args);
      } finally {
        calls--;
      }
    };
    return new Proxy(object, {
      get: (_, name) => {
        if (typeof this[name] === 'function') return (...args) => call(name, args);
        requireIdle();
        if (this.hasBadName && /^configurations?$/.test(name))
          throw new Error('getString error: endpoint stalled');
        return this[name];
      },
    });
  }

  async detachKernelDriver(number) {
    this.withKernel[number] = false;
    this.abort(this.configuration.interfaces[number]);
  }

  async attachKernelDriver(number) {
    this.withKernel[number] = !this.configuration.interfaces[number].claimed;
  }

  async selectConfiguration(value) {
    if (process.platform !== 'win32') await super.selectConfiguration(value);
  }

  async claimInterface(number) {
    if (process.platform === 'linux' && this.withKernel[number]) throw new Error('interface is busy');
    return super.claimInterface(number);
  }

  async controlTransferIn(...args) {
    const result = await super.controlTransferIn(...args);
    if (result.status === 'stall') throw new Error('controlTransferIn error: Stall');
    return result;
  }

  /** One object has it, for as long as it has any interface. */
  #openWinUsb(object) {
    const isOpen =
      process.platform === 'win32' && this.configuration.interfaces.some(({ claimed }) => claimed);
    if (isOpen && this.winUsbOwner !== object) throw new Error('failed to open device (error 5)');
    this.winUsbOwner = object;
  }
}
