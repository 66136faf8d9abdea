import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { attach } from '../../../gateway/cli/usb/attach.ts';
import { listDevices } from '../../../gateway/cli/usb/list.ts';
import { lookoutFor } from '../../../gateway/cli/usb/usb-package.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { identify } from '../../../protocol/usb/identity.ts';
import { offerMessage, refusedMessage } from '../../../protocol/usb/messages.ts';
import { resizeFailedMessage, resizeMessage } from '../../../protocol/view/messages.ts';
import { RFB_OPENING } from '../../fuzz/targets/pictures.ts';
import { launchGateway } from '../../support/gateway.ts';
import { listen } from '../../support/processes.ts';
import { startServer } from '../../support/server.ts';
import { loopBack, OK, STALL, UsbHost } from '../../support/usb/host.ts';
import { INTERRUPT_IN, SoftwareDevice } from '../../support/usb/software-device.ts';
import { openViewer } from '../../support/viewer.ts';

const plugged = vi.hoisted(() => []);
vi.mock('usb', () => ({ usb: { getDevices: async () => plugged.map(packageObject) } }));

/** Each listing gives new objects. One with a call under way can neither be read nor change its claims. */
function packageObject(device) {
  let calls = 0;
  const requireIdle = () => {
    if (calls > 0) throw new Error('The same native value cannot be borrowed mutably.');
  };
  async function call(name, args) {
    if (/Interface$/.test(name)) requireIdle();
    calls++;
    try {
      return name === 'close' ? undefined : await device[name](...args);
    } finally {
      calls--;
    }
  }
  return new Proxy(device, {
    get(_, name) {
      if (typeof device[name] === 'function') return (...args) => call(name, args);
      requireIdle();
      return device[name];
    },
  });
}

/** A software device with the ways of the `usb` package: kernel drivers, and stalls that are thrown. */
class PackageDevice extends SoftwareDevice {
  bus = '001';
  withKernel = [true, true];

  constructor(port, options) {
    super(options);
    Object.assign(this, { handle: `at ${port}`, ports: [port], configuration: this.configurations[0] });
  }

  async detachKernelDriver(number) {
    const owner = this.configuration.interfaces[number];
    this.withKernel[number] = false;
    if (owner.claimed) await super.selectAlternateInterface(number, 0);
  }

  async attachKernelDriver(number) {
    this.withKernel[number] = !this.configuration.interfaces[number].claimed;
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
}

function plug(...options) {
  plugged.splice(0, plugged.length, ...options.map((each, index) => new PackageDevice(index + 1, each)));
  return plugged[0];
}

function run(names, link) {
  const lifetime = new Lifetime();
  const lines = [];
  onTestFinished(() => lifetime.end());
  return {
    lines,
    interrupt: () => lifetime.end(),
    done: attach(names, link, lifetime, (line) => lines.push(line)),
  };
}

describe('usb list', () => {
  it('shows every device but hubs', async () => {
    plug({ classes: [8, 3], productName: 'Stick\x1b[2J' }, { deviceClass: 9 }, { productId: 0xbeef });
    expect((await listDevices()).split('\n')).toEqual([
      'ID         PLACE  NAME              KIND',
      '1209:0001  1-1    Example Stick[2J  mass storage, HID',
      '1209:beef  1-3    Example Loopback  vendor-specific',
    ]);
    plug();
    expect(await listDevices()).toMatch(/No USB device/);
  });
});

describe('usb attach', () => {
  let server;
  let gateway;
  let route;
  beforeAll(async () => {
    server = await startServer({
      monitors: [1, 2].map(() => ({ width: 320, height: 200 })),
      connections: 'multi',
    });
    gateway = await launchGateway([`127.0.0.1:${server.port}`]);
    route = `/api/machines/${(await (await gateway.fetch('/api/machines')).json())[0].id}`;
  });
  afterAll(() => Promise.all([gateway.close(), server.close()]));

  const newSecret = async () =>
    (await (await gateway.fetch(`${route}/usb/links`, { method: 'POST' })).json()).secret;
  const newLink = async () => `${gateway.origin}${route}/usb#${await newSecret()}`;

  async function takeDevice() {
    const host = new UsbHost(server);
    await host.negotiate();
    return { host, vm: await host.nextDevice() };
  }

  it('says that a VNC server has no USB, and ends', async () => {
    const port = await listen((socket) => socket.write(RFB_OPENING));
    const other = await launchGateway([`vnc://127.0.0.1:${port}`]);
    onTestFinished(() => other.close());
    const usb = `/api/machines/${(await (await other.fetch('/api/machines')).json())[0].id}/usb`;
    const { secret } = await (await other.fetch(`${usb}/links`, { method: 'POST' })).json();
    plug({});
    const { lines, done } = run(['1209:0001'], `${other.origin}${usb}#${secret}`);
    await expect(done).rejects.toThrow(/No device is left/);
    expect(lines.at(-1)).toMatch(/server has no USB/);
  });

  it('takes a device from its drivers for the VM, gives it back, and uses up the link', async () => {
    const device = plug({ classes: [8, 3] }, {});
    const link = await newLink();
    const { lines, interrupt, done } = run(['0x1209:1@1-1'], link);
    const { host, vm } = await takeDevice();
    expect(device.withKernel).toEqual([true, true]);
    await vm.attach();
    vm.read(INTERRUPT_IN, 8, 'interrupt');
    await expect.poll(() => device.pendingReads(INTERRUPT_IN)).toBe(1);
    vm.setAlternate(0, 1);
    const { sent, received } = await loopBack(vm, 1 << 20);
    expect([device.calls.at(-1), device.pendingReads(INTERRUPT_IN)]).toEqual([
      'selectAlternateInterface 0 1',
      1,
    ]);
    expect(received).toBe(sent);
    expect((await vm.control(0xc0, 1, 0, 0, 8)).error).toBe(STALL);
    if (process.platform === 'linux') expect(device.withKernel).toEqual([false, false]);

    interrupt();
    await done;
    expect(device.withKernel).toEqual([true, true]);
    expect(lines).toEqual([
      'Example Loopback (1209:0001): offered to the VM.',
      'Example Loopback (1209:0001): attached. Press Ctrl+C to take it back.',
    ]);
    await expect.poll(() => host.list()).toEqual([]);
    await expect(run(['1209:0001@1-2'], link).done).rejects.toThrow(/expired or has been used/);
    expect(gateway.log()).not.toContain(link.split('#')[1]);
  });

  it('is not unplugged for the sake of a new screen size', async () => {
    plug({});
    run(['1209:0001'], await newLink());
    const { vm } = await takeDevice();
    await vm.attach();
    const viewer = await openViewer(gateway);
    onTestFinished(viewer.close);
    viewer.send(resizeMessage, { width: 1024, height: 768 });
    await expect.poll(() => viewer.received(resizeFailedMessage)[0]?.reason).toMatch(/would unplug/);
    expect((await loopBack(vm, 1 << 16)).error).toBe(OK);
  });

  it('ends when its last device is unplugged', async () => {
    plug({});
    const { lines, done } = run(['1209:0001'], await newLink());
    await (await takeDevice()).vm.attach();
    plugged.pop().unplug();
    await done;
    expect(lines.at(-1)).toMatch(/unplugged/);
  });

  it('does not take a reset for unplugging, nor another device in its place for a reset', () => {
    const at = (port, address) => ({ bus: '001', ports: [port], address, handle: `address ${address}` });
    const later = [at(1, 2), at(1, 0), at(1, 3), at(2, 0)];
    expect(later.map((device) => lookoutFor(at(1, 2))([device]))).toEqual([true, true, false, false]);
  });

  it('explains each mistake on this computer before it spends the link', async () => {
    plug({}, {}, { productId: 2, deviceClass: 9 }, { productId: 3, refuses: ['open'] });
    const link = await newLink();
    for (const [name, explanation] of [
      ['VID:PID', /names no device/],
      ['1209:0009', /No device 1209:0009 is plugged in/],
      ['1209:0001', /Name one as 1209:0001@1-1 or 1209:0001@1-2/],
      ['1209:0002', /is a hub/],
      ['1209:0003', /cannot be opened \(Access denied/],
    ]) {
      await expect(run([name], link).done).rejects.toThrow(explanation);
    }
    for (const wrong of [link.split('#')[0], gateway.link, 'usb#secret']) {
      await expect(run(['1209:0001@1-1'], wrong).done).rejects.toThrow(/not a USB link/);
    }
    const { lines } = run(['1209:0001@1-1'], link);
    await expect.poll(() => lines).toEqual([expect.stringMatching(/offered/)]);
  });

  it('has a link that opens no other route', async () => {
    const headers = { authorization: `Bearer ${await newSecret()}` };
    const answers = await Promise.all([
      gateway.fetch('/api/machines', { headers }),
      gateway.fetch(`${route}/console`, { headers }),
      gateway.fetch(`${route}/usb/links`, { headers, method: 'POST' }),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 401]);
  });

  it("is pointed to the first monitor by another's console", async () => {
    const viewer = await openViewer(gateway, { monitor: 2 });
    onTestFinished(viewer.close);
    viewer.send(offerMessage, { offer: 1, identity: identify(new SoftwareDevice()) });
    await expect.poll(() => viewer.received(refusedMessage)[0]?.reason).toMatch(/monitor 1/);
  });
});
