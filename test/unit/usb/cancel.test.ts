import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { OK } from '../../support/usb/host.ts';
import {
  BULK_IN,
  BULK_OUT,
  HANG_REQUEST,
  INTERRUPT_IN,
  MEMO_REQUEST,
} from '../../support/usb/software-device.ts';
import { createRig, settle } from './rig.ts';

const PACKET = 8;

/** Leaves a read pending on the device that the host no longer wants. */
async function abandonRead(vm, length) {
  const read = vm.read(INTERRUPT_IN, length, 'interrupt');
  await settle();
  read.cancel();
  await settle();
}

const next = async (vm, length) => [...(await vm.read(INTERRUPT_IN, length, 'interrupt')).data];

describe('what arrives for a cancelled read', () => {
  it('goes to the next read, and the device is not asked twice', async () => {
    const { vm, device } = await createRig().attach();
    for (let count = 0; count < 3; count++) await abandonRead(vm, PACKET);
    expect(device.pendingReads(INTERRUPT_IN)).toBe(1);
    device.emit(INTERRUPT_IN, [1]);
    device.emit(INTERRUPT_IN, [2]);
    expect([await next(vm, PACKET), await next(vm, PACKET)]).toEqual([[1], [2]]);
  });

  it('is split among shorter reads, and topped up for a longer one', async () => {
    const { vm, device } = await createRig().attach();
    const bytes = Array.from({ length: 35 }, (_, index) => index);
    await abandonRead(vm, 24);
    device.emit(INTERRUPT_IN, bytes);
    expect([await next(vm, 8), await next(vm, 64)]).toEqual([bytes.slice(0, 8), bytes.slice(8)]);
  });

  it.each([
    ['shorter, and ends with a full packet', 8 * PACKET, 2 * PACKET],
    ['longer than one packet had room for', 2, PACKET],
  ])('reaches the next read if that is %s', async (_, abandoned, length) => {
    const { vm, device } = await createRig().attach();
    await abandonRead(vm, abandoned);
    device.emit(INTERRUPT_IN, Array(length).fill(7));
    expect(await next(vm, length)).toEqual(Array(length).fill(7));
  });

  it('is taken back if the cancel crossed it on the way', async () => {
    const { toHost, attach } = createRig();
    const { vm, device } = await attach();
    const read = vm.read(INTERRUPT_IN, PACKET, 'interrupt');
    toHost.held = true;
    device.emit(INTERRUPT_IN, [1]);
    await settle();
    expect(toHost.waiting).toHaveLength(1);
    read.cancel();
    toHost.release();
    expect(await next(vm, PACKET)).toEqual([1]);
  });

  it.each([
    ['a reset', (vm) => vm.reset()],
    ['a change of alternate setting', (vm) => vm.setAlternate(1, 1)],
    ['a change of configuration', (vm) => vm.setConfiguration(2)],
  ])('does not outlive %s', async (_, startAfresh) => {
    const { vm, device } = await createRig().attach();
    await abandonRead(vm, PACKET);
    device.emit(INTERRUPT_IN, [1]);
    await settle();
    startAfresh(vm);
    device.emit(INTERRUPT_IN, [2]);
    expect(await next(vm, PACKET)).toEqual([2]);
  });
});

it('leaves out a write that is cancelled before its turn', async () => {
  const { vm, device } = await createRig().attach();
  const { transferOut } = device;
  const slow = new Promise((resolve) => setImmediate(resolve));
  device.transferOut = (...args) => slow.then(() => transferOut.apply(device, args));
  const writes = [1, 2, 3].map((byte) => vm.write(BULK_OUT, [byte]));
  writes[1].cancel();
  const reads = await Promise.all([vm.read(BULK_IN, 512), vm.read(BULK_IN, 512)]);
  expect(reads.map(({ data }) => data[0])).toEqual([1, 3]);
});

it('ends a cancelled control transfer that hangs, and keeps the settings and the pending reads', async () => {
  const { vm, device, status } = await createRig().attach();
  vm.setAlternate(1, 1);
  const report = next(vm, PACKET);
  const hanging = vm.control(0xc0, HANG_REQUEST, 0, 0, 8);
  const behind = vm.control(0xc1, MEMO_REQUEST, 0, 1, 8);
  await settle();
  hanging.cancel();
  expect((await behind).error).toBe(OK);
  device.emit(INTERRUPT_IN, [1]);
  expect(await report).toEqual([1]);
  expect(device.configuration.interfaces).toMatchObject([
    { claimed: true, alternate: { alternateSetting: 0 } },
    { claimed: true, alternate: { alternateSetting: 1 } },
  ]);
  expect(status()).toEqual({ state: 'attached' });

  device.calls.length = 0;
  vm.control(0xc0, HANG_REQUEST, 0, 0, 8);
  vm.control(0xc0, MEMO_REQUEST, 0, 0, 8).cancel();
  await settle();
  expect(device.calls, 'one that has not begun is only left out').toEqual([
    `controlTransferIn ${HANG_REQUEST}`,
  ]);
});

describe('any interleaving of queue, cancel and completion', () => {
  const step = (kind, values) => values.map((value) => ({ kind, value }));
  const steps = fc.array(
    fc.oneof(
      step('queue', fc.constantFrom(PACKET, 2 * PACKET, 4 * PACKET)),
      step('cancel', fc.nat(7)),
      step('emit', fc.integer({ min: 1, max: 3 * PACKET })),
      { weight: 4, arbitrary: step('deliver', fc.nat(3)) },
    ),
    { minLength: 20, maxLength: 90, size: 'max' },
  );

  /** Plays the steps with all four links held, then reads the rest. Gives what was sent and what was kept. */
  async function play(script, chooseCancelled) {
    const rig = createRig();
    const { vm, device, viewer, gateway, errors } = await rig.attach();
    const wires = [rig.toHub, viewer.inbound, gateway.inbound, rig.toHost];
    const [sent, kept] = [[], []];
    const pending = new Set();
    const queue = (length) => {
      const read = vm.read(INTERRUPT_IN, length, 'interrupt');
      pending.add(read);
      read.then(({ error, data }) => {
        pending.delete(read);
        if (error !== OK || data.length > length) errors.push(`a read of ${length} went wrong`);
        kept.push(...data);
      });
    };
    const emit = (length) => {
      const message = Array.from({ length }, (_, index) => (sent.length + index) % 251);
      sent.push(...message);
      device.emit(INTERRUPT_IN, message);
    };
    const cancel = (index) => {
      for (const read of chooseCancelled([...pending], index)) {
        pending.delete(read);
        read.cancel();
      }
    };
    const actions = { queue, emit, cancel, deliver: (index) => wires[index].step() };

    for (const wire of wires) wire.held = true;
    for (const { kind, value } of script) {
      actions[kind](value);
      await settle();
    }
    for (const wire of wires) wire.release();
    await settle();
    // A short packet, so that no read is left waiting for more.
    emit(1);
    do {
      queue(PACKET);
      await settle();
    } while (pending.size === 0);
    expect(errors).toEqual([]);
    return { sent, kept };
  }

  it('keeps the stream whole and in order where the guest cancels all its reads together', async () => {
    const property = fc.asyncProperty(steps, async (script) => {
      const { sent, kept } = await play(script, (reads, index) => (index % 2 ? reads.reverse() : reads));
      expect(kept).toEqual(sent);
    });
    await fc.assert(property, { seed: 6, numRuns: 400 });
  });

  it('loses and repeats nothing where it cancels any one of them', async () => {
    const property = fc.asyncProperty(steps, async (script) => {
      const { sent, kept } = await play(script, (reads, index) => reads.splice(index % reads.length, 1));
      expect(kept.sort()).toEqual(sent.sort());
    });
    await fc.assert(property, { seed: 6, numRuns: 400 });
  });
});
