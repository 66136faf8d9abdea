import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { attach } from '../../../gateway/cli/usb/attach.ts';
import { listDevices } from '../../../gateway/cli/usb/list.ts';
import { openNativeDevice } from '../../../gateway/cli/usb/native-device.ts';
import { lookoutFor } from '../../../gateway/cli/usb/usb-package.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { identify } from '../../../protocol/usb/identity.ts';
import { RETURN_MINUTES } from '../../../protocol/usb/limits.ts';
import { offerMessage, refusedMessage } from '../../../protocol/usb/messages.ts';
import { resizeFailedMessage, resizeMessage } from '../../../protocol/view/messages.ts';
import { RFB_OPENING } from '../../fuzz/targets/pictures.ts';
import { launchGateway } from '../../support/gateway.ts';
import { listen } from '../../support/processes.ts';
import { startServer } from '../../support/server.ts';
import { loopBack, OK, STALL, UsbHost } from '../../support/usb/host.ts';
import { PackageDevice } from '../../support/usb/package-device.ts';
import { INTERRUPT_IN, SoftwareDevice } from '../../support/usb/software-device.ts';
import { openViewer } from '../../support/viewer.ts';
import { skipAhead } from '../accounts/rig.ts';
import { createRig, settle } from './rig.ts';

const plugged = vi.hoisted(() => []);
vi.mock('usb', () => ({ usb: { getDevices: async () => plugged.map((device) => device.newObject()) } }));

function pretendToBe(platform) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { ...real, value: platform });
  onTestFinished(() => Object.defineProperty(process, 'platform', real));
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
    plug(
      { classes: [8, 3], productName: 'Stick\x1b[2J' },
      { deviceClass: 9 },
      { productId: 0xbeef },
      { hasBadName: true },
    );
    expect((await listDevices()).split('\n')).toEqual([
      'ID         PLACE  NAME              KIND',
      '1209:0001  1-1    Example Stick[2J  mass storage, HID',
      '1209:beef  1-3    Example Loopback  vendor-specific',
      '1209:0001  1-4    Example Loopback  (unknown)',
    ]);
    plug();
    expect(await listDevices()).toMatch(/No USB device/);
  });
});

describe("a device of the package's", () => {
  async function lend(options) {
    const { host, join } = createRig();
    const device = plug(options);
    const native = await openNativeDevice(device.newObject());
    const { client } = join();
    client.offer(native);
    await settle();
    const vm = await host.nextDevice();
    await vm.attach();
    return { vm, device, native, client };
  }

  it.each(['linux', 'darwin', 'win32'])(
    'works on %s though the name of an interface is bad',
    async (platform) => {
      pretendToBe(platform);
      const { vm, native } = await lend({ hasBadName: true, classes: [8, 3] });
      expect(native.configurations).toEqual(new SoftwareDevice({ classes: [8, 3] }).configurations);
      expect((await loopBack(vm, 1 << 16)).error).toBe(OK);
    },
  );

  it('has both interfaces on Windows, also after a reset, and gives both back', async () => {
    pretendToBe('win32');
    const { vm, device, native, client } = await lend({});
    const report = vm.read(INTERRUPT_IN, 8, 'interrupt');
    vm.reset();
    vm.setAlternate(0, 0);
    expect((await loopBack(vm, 1 << 16)).error).toBe(OK);
    device.emit(INTERRUPT_IN, [1]);
    expect([...(await report).data]).toEqual([1]);
    expect(client.devices.get(native)).toEqual({ state: 'attached' });
    await client.remove(native);
    expect(device.configuration.interfaces).toMatchObject([{ claimed: false }, { claimed: false }]);
  });

  it('says on Windows which driver an interface needs, and that no other configuration can be had', async () => {
    pretendToBe('win32');
    const { vm, native, client } = await lend({ refuses: ['claimInterface 0'] });
    await expect.poll(() => client.devices.get(native).problem).toMatch(/WinUSB/);
    vm.setConfiguration(2);
    await expect
      .poll(() => client.devices.get(native))
      .toEqual({ state: 'failed', problem: expect.stringMatching(/Windows cannot change/) });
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

  it('offers a device again when it comes back, but no other, and ends when it stays away', async () => {
    plug({}, { productId: 9 });
    const { lines, done } = run(['1209:0001'], await newLink());
    const { host, vm } = await takeDevice();
    await vm.attach();
    plugged.shift().unplug();
    plugged.push(new PackageDevice(3, { serialNumber: 'B2' }));
    plugged.push(new PackageDevice(1, { address: 4, productId: 0xdf11, serialNumber: null }));
    await (await host.nextDevice()).attach();
    expect(await host.list()).toMatchObject([{ productId: 0xdf11 }]);

    plugged.pop().unplug();
    await expect.poll(() => lines.at(-1)).toMatch(/df11\): unplugged/);
    skipAhead(RETURN_MINUTES * 60_000);
    await done;
  });

  it('does not take a reset for unplugging, nor another device in its place for a reset', () => {
    const at = (port, address) => ({ bus: '001', ports: [port], address, handle: `address ${address}` });
    const later = [at(1, 2), at(1, 0), at(1, 3), at(2, 0)];
    expect(later.map((device) => lookoutFor(at(1, 2))([device]))).toEqual([true, true, false, false]);
  });

  it('explains each mistake on this computer before it spends the link', async () => {
    pretendToBe('linux');
    const gone = { productId: 4, open: () => Promise.reject(new Error('device not found')) };
    plug({}, {}, { productId: 2, deviceClass: 9 }, { productId: 3, refuses: ['open'] }, gone);
    const link = await newLink();
    for (const [name, explanation] of [
      ['VID:PID', /names no device/],
      ['1209:0009', /No device 1209:0009 is plugged in/],
      ['1209:0001', /Name one as 1209:0001@1-1 or 1209:0001@1-2/],
      ['1209:0002', /is a hub/],
      ['1209:0003', /cannot be opened \(Access denied.*sudo/],
      ['1209:0004', /cannot be opened \(device not found\)\. Close any/],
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
