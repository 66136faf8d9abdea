import { describe, expect, it } from 'vitest';
import { identify, nameOf } from '../../../protocol/usb/identity.ts';
import { loopBack, NOT_RESPONDING, OK, OVERRUN, STALL } from '../../support/usb/host.ts';
import {
  BULK_IN,
  BULK_OUT,
  INTERRUPT_IN,
  MEMO_REQUEST,
  SoftwareDevice,
} from '../../support/usb/software-device.ts';
import { createRig, settle } from './rig.ts';

const bytesOf = async (transfer) => [...(await transfer).data];
const errorOf = async (transfer) => (await transfer).error;

describe('a device', () => {
  it('does what the host asks in order, though the host never waits', async () => {
    const { host, offer } = createRig();
    const { vm, device, status } = await offer();
    expect(status()).toEqual({ state: 'offered' });
    vm.open();
    vm.setConfiguration(1);
    vm.setConfiguration(0);
    vm.setConfiguration(2);
    vm.claim(0);
    vm.setAlternate(0, 1);
    vm.clearHalt(0x81);
    vm.clearHalt(0x02);
    expect(await vm.write(BULK_OUT, [1, 2])).toMatchObject({ error: OK, length: 2 });
    expect(status()).toEqual({ state: 'attached' });
    vm.release(0);
    vm.reset();
    vm.close();
    await settle();
    expect(device.calls).toEqual([
      'open',
      'selectConfiguration 1',
      'selectConfiguration 2',
      'claimInterface 0',
      'selectAlternateInterface 0 1',
      'clearHalt in 1',
      'clearHalt out 2',
      'releaseInterface 0',
      'reset',
      'close',
    ]);
    expect(status()).toEqual({ state: 'released' });
    expect(host.refusals).toEqual([]);
  });

  it('counts the setup packet in a control transfer, and repeats it before what was read', async () => {
    const { vm } = await createRig().attach();
    expect(await vm.control(0x40, MEMO_REQUEST, 0, 0, [7, 8, 9])).toEqual({
      error: OK,
      length: 11,
      data: Buffer.of(),
    });
    expect(await vm.control(0xc0, MEMO_REQUEST, 0, 0, 64)).toEqual({
      error: OK,
      length: 11,
      data: Buffer.of(0xc0, MEMO_REQUEST, 0, 0, 0, 0, 64, 0, 7, 8, 9),
    });
  });

  it('serves other endpoints while a read is pending', async () => {
    const { vm, device } = await createRig().attach();
    const pending = vm.read(INTERRUPT_IN, 8, 'interrupt');
    const { sent, received } = await loopBack(vm, 4 << 20, { transferBytes: 1 << 20 });
    expect(received).toBe(sent);
    expect(await errorOf(vm.control(0x80, 6, 0x100, 0, 18))).toBe(OK);
    device.emit(INTERRUPT_IN, [5]);
    expect(await bytesOf(pending)).toEqual([5]);
  });

  it('reports short and empty reads, stalls and babble', async () => {
    const { vm, device } = await createRig().attach();
    for (const message of [[1, 2, 3], [], 'stall', new Uint8Array(512)]) device.emit(BULK_IN, message);
    expect(await Promise.all([512, 512, 512, 100].map((length) => vm.read(BULK_IN, length)))).toEqual([
      { error: OK, length: 3, data: Buffer.of(1, 2, 3) },
      { error: OK, length: 0, data: Buffer.of() },
      { error: STALL, length: 0, data: Buffer.of() },
      { error: OVERRUN, length: 0, data: Buffer.of() },
    ]);
    expect(await errorOf(vm.control(0xc0, 1, 0, 0, 8))).toBe(STALL);
    expect(await errorOf(vm.read(9, 8))).toBe(STALL);
    expect(await errorOf(vm.read(BULK_IN, 8, 'isochronous'))).toBe(NOT_RESPONDING);
  });

  it('fails a transfer in which it is unplugged', async () => {
    const { vm, device } = await createRig().attach();
    const reads = [vm.read(BULK_IN, 512), vm.read(BULK_IN, 512)];
    await settle();
    device.unplug();
    const errors = await Promise.all([...reads, vm.write(BULK_OUT, [1])].map(errorOf));
    expect(errors).toEqual([NOT_RESPONDING, NOT_RESPONDING, NOT_RESPONDING]);
  });

  it('stalls a refused interface, says so, and keeps the rest working', async () => {
    const { host, attach } = createRig();
    const { vm, status } = await attach({ classes: [0xff, 3], refuses: ['claimInterface 1'] });
    expect(await errorOf(vm.read(INTERRUPT_IN, 8, 'interrupt'))).toBe(STALL);
    expect(await errorOf(vm.control(0xc1, MEMO_REQUEST, 0, 1, 8))).toBe(STALL);
    expect(await errorOf(vm.control(0xc1, MEMO_REQUEST, 0, 0, 8))).toBe(OK);
    expect(status()).toEqual({
      state: 'attached',
      problem: expect.stringMatching(/HID interface: Access denied/),
    });
    expect(host.refusals).toEqual([]);
  });

  it.each([
    ['SET_FEATURE for remote wake-up', [0x00, 3, 1, 0], OK],
    ['CLEAR_FEATURE for U1', [0x00, 1, 48, 0], OK],
    ['SET_FEATURE for function suspend', [0x01, 3, 0, 0], OK],
    ['SET_SEL', [0x00, 48, 0, 0, [1, 2, 3, 4, 5, 6]], OK],
    ['SET_ISOCH_DELAY', [0x00, 49, 40, 0], OK],
    ['SET_FEATURE for test mode', [0x00, 3, 2, 0], STALL],
    ['SET_FEATURE for a halt', [0x02, 3, 0, 0x81], STALL],
    ['SET_DESCRIPTOR', [0x00, 7, 0x100, 0, [1]], STALL],
    ['a reserved type', [0x60, 1, 0, 0], STALL],
  ])('answers %s without asking WebUSB', async (_, request, error) => {
    const { vm, device } = await createRig().attach();
    expect(await errorOf(vm.control(...request))).toBe(error);
    expect(device.calls).toEqual([]);
  });

  it.each([
    ['a reset', (vm) => vm.reset()],
    ['a new configuration whose releases the server dropped', (vm) => vm.setConfiguration(2)],
  ])('starts afresh after %s', async (_, change) => {
    const { vm, device, status } = await createRig().attach();
    vm.setAlternate(0, 1);
    change(vm);
    expect((await loopBack(vm, 1024, { transferBytes: 1024 })).error).toBe(OK);
    expect(device.configuration.interfaces[0].alternate.alternateSetting).toBe(0);
    expect(status()).toEqual({ state: 'attached' });
  });

  it('says that a setting was refused, and stalls the interface until the guest chooses one that it has', async () => {
    const refuses = ['selectAlternateInterface 0 0', 'selectAlternateInterface 0 1'];
    const { vm, status } = await createRig().attach({ refuses });
    vm.setAlternate(0, 1);
    expect(await errorOf(vm.write(BULK_OUT, [1]))).toBe(STALL);
    expect(status().problem).toMatch(/vendor-specific interface: Access denied/);
    // A device with a single setting may refuse even that one.
    vm.setAlternate(0, 0);
    expect(await errorOf(vm.write(BULK_OUT, [1]))).toBe(OK);
    expect(status()).toEqual({ state: 'attached' });
  });

  it("takes Windows' request for extended properties to the device, and stalls others for what it lacks", async () => {
    const { vm } = await createRig().attach();
    await vm.control(0x40, MEMO_REQUEST, 0, 0, [7]);
    const setup = [0xc1, MEMO_REQUEST, 0, 0, 5, 0, 10, 0];
    expect(await bytesOf(vm.control(0xc1, MEMO_REQUEST, 0, 5, 10))).toEqual([...setup, 7]);
    expect(await errorOf(vm.control(0xc1, MEMO_REQUEST, 0, 6, 10))).toBe(STALL);
    expect(await errorOf(vm.control(0x82, 0, 0, 0x89, 2))).toBe(STALL);
  });

  it('fails a read that stalls after its first packet, and does not pass that off as all of it', async () => {
    const { vm, device } = await createRig().attach();
    for (const message of [new Uint8Array(1024), 'stall', [1]]) device.emit(BULK_IN, message);
    expect(await errorOf(vm.read(BULK_IN, 4096))).toBe(STALL);
    expect(await bytesOf(vm.read(BULK_IN, 4096))).toEqual([1]);
  });

  it('hides a failed reset', async () => {
    const { host, attach } = createRig();
    const { vm, status } = await attach({ refuses: ['reset'] });
    expect(await errorOf(vm.write(BULK_OUT, [1]))).toBe(OK);
    expect([status(), host.refusals]).toEqual([{ state: 'attached' }, []]);
  });

  it.each([
    ['open', 0, /could not be opened: Access denied/],
    ['selectConfiguration 2', 3, /could not be configured/],
  ])('fails at once, on both sides, if it refuses to %s', async (call, code, problem) => {
    const { host, offer } = createRig();
    const { vm, status } = await offer({ refuses: [call] });
    vm.open();
    vm.setConfiguration(2);
    await settle();
    expect(host.refusals).toEqual([{ code, status: 1, id: vm.id }]);
    expect(status()).toEqual({ state: 'failed', problem: expect.stringMatching(problem) });
    expect(await host.list()).toEqual([]);
  });

  it("works even if the server dropped the host's open and claim", async () => {
    const { vm, status } = await createRig().offer();
    expect(await errorOf(vm.write(BULK_OUT, [1]))).toBe(OK);
    expect(status()).toEqual({ state: 'attached' });
  });

  it('does not take an answer from before it was opened again for a new one', async () => {
    const { vm, device, gateway } = await createRig().offer();
    vm.open();
    vm.read(INTERRUPT_IN, 8, 'interrupt');
    await settle();
    gateway.inbound.held = true;
    device.emit(INTERRUPT_IN, [1]);
    await settle();
    vm.close();
    vm.open();
    const sameHandle = vm.read(INTERRUPT_IN, 8, 'interrupt');
    await settle();
    gateway.inbound.release();
    device.emit(INTERRUPT_IN, [2]);
    expect(await bytesOf(sameHandle)).toEqual([2]);
  });
});

describe("a device's identity", () => {
  const withEndpoint = (endpoint, usbVersionMajor) => ({
    ...new SoftwareDevice({ usbVersionMajor }),
    configurations: [{ interfaces: [{ alternates: [{ endpoints: [endpoint] }] }] }],
  });

  it.each([
    ['bulk', 64, 2, 'full'],
    ['bulk', 512, 2, 'high'],
    ['bulk', 1024, 3, 'super'],
    ['interrupt', 8, 2, 'full'],
    ['interrupt', 512, 2, 'high'],
    ['interrupt', 8, 3, 'super'],
  ])('takes %s packets of %i bytes on USB %i for %s speed', (type, packetSize, version, speed) => {
    expect(identify(withEndpoint({ type, packetSize }, version)).speed).toBe(speed);
  });

  it('reaches the host as UTF-8, without control characters and within bounds', async () => {
    const { host, offer } = createRig();
    const strings = { manufacturerName: 'Größe\0\x1b[2J', productName: '鍵'.repeat(500), serialNumber: null };
    await offer(strings);
    expect(await host.list()).toEqual([
      {
        id: 1,
        vendorId: 0x1209,
        productId: 1,
        speed: 3,
        manufacturer: 'Größe[2J',
        product: '鍵'.repeat(126),
      },
    ]);
    expect(nameOf({})).toBe('USB device');
  });
});
