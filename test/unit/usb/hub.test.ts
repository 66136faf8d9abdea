import { afterEach, describe, expect, it, vi } from 'vitest';
import { POLL_OVERDUE_MS } from '../../../gateway/channels/usb/host-poll.ts';
import { OPEN_AFTER_LISTING_MS } from '../../../gateway/channels/usb/port.ts';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { identify } from '../../../protocol/usb/identity.ts';
import {
  MAX_DEVICES,
  MAX_PENDING_BYTES,
  MAX_PENDING_TRANSFERS,
  MAX_TRANSFER_BYTES,
} from '../../../protocol/usb/limits.ts';
import {
  completionMessage,
  offerMessage,
  PIECE_BYTES,
  pieceMessage,
  receiptMessage,
  withdrawMessage,
} from '../../../protocol/usb/messages.ts';
import { WINDOW_BYTES } from '../../../protocol/usb/paced-pipe.ts';
import { NOT_RESPONDING, OK } from '../../support/usb/host.ts';
import { BULK_IN, BULK_OUT, SoftwareDevice } from '../../support/usb/software-device.ts';
import { createRig, settle } from './rig.ts';

const identity = identify(new SoftwareDevice());
const serials = async (host) => (await host.list()).map(({ serial }) => serial);
const useFakeTimeouts = () => vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
afterEach(() => vi.useRealTimers());

function complete(viewer, handle, data) {
  const completion = { offer: 1, opening: 1, handle, status: 'ok', written: 0, data };
  viewer.send(pieceMessage, { last: true, data: completionMessage.encode(completion) });
}

describe('the hub', () => {
  it.each([
    ['0c03000100', '0a0000000c060300000001000000'],
    ['0c09000100', '0a0000000c060300000001000000'],
    ['0c03000000', '0a0000000c060300000000000000'],
    ['0c02000000', '060000000c0202000000'],
    ['0b', '030000000b0000'],
  ])('answers %s with %s, with no viewer there', async (request, reply) => {
    const { server, replies } = createRig();
    server.sendUsb(Buffer.from(request, 'hex'));
    await settle();
    expect(replies.map((bytes) => bytes.toString('hex'))).toEqual([reply]);
  });

  it("merges people's devices, and unplugs each with its owner", async () => {
    const { host, attach } = createRig();
    const [first, second] = [
      await attach({ serialNumber: 'first' }),
      await attach({ serialNumber: 'second' }),
    ];
    expect(await serials(host)).toEqual(['first', 'second']);
    const [lost, kept] = [first, second].map(({ vm }) => vm.read(BULK_IN, 512));
    await settle();

    first.leave();
    expect((await lost).error).toBe(NOT_RESPONDING);
    expect((await first.vm.write(BULK_OUT, [1])).error).toBe(NOT_RESPONDING);
    first.vm.reset();
    expect(await serials(host)).toEqual(['second']);
    expect(host.refusals).toEqual([{ code: 2, status: 2, id: first.vm.id }]);
    second.vm.write(BULK_OUT, [2]);
    expect([...(await kept).data]).toEqual([2]);
    await settle();
    expect(first.device.opened).toBe(false);
  });

  it('gets a device again, under a new id, from a viewer that reconnects', async () => {
    const { host, attach, join } = createRig();
    const { client, leave, status, vm } = await attach();
    leave();
    expect(status()).toEqual({ state: 'waiting' });
    join(client);
    const again = await host.nextDevice();
    await again.attach();
    expect([again.id, status()]).toEqual([vm.id + 1, { state: 'attached' }]);
  });

  it('lets nobody answer for, or unplug, the device of another', async () => {
    const { host, attach, join } = createRig();
    const { vm, device } = await attach();
    const read = vm.read(BULK_IN, 512);
    const { viewer } = join(null);
    await settle();
    complete(viewer, read.handle, Uint8Array.of(6));
    viewer.send(withdrawMessage, { offer: 1, failedTo: 'open' });
    await settle();
    device.emit(BULK_IN, [1]);
    expect([...(await read).data]).toEqual([1]);
    expect([await serials(host), host.refusals]).toEqual([['A1'], []]);
  });

  it('keeps ids within 16 bits, and skips those in use', async () => {
    const { hub, offer } = createRig();
    await offer();
    const ids = Array.from({ length: 0xffff }, () => {
      const lifetime = new Lifetime();
      const { id } = hub.plug({ identity, lifetime });
      lifetime.end();
      return id;
    });
    expect([ids[0], ...ids.slice(-2)]).toEqual([2, 0xffff, 2]);
  });

  it('refuses one device too many, and says why', async () => {
    const { host, join } = createRig();
    const { client } = join();
    for (let count = 0; count <= MAX_DEVICES; count++) client.offer(new SoftwareDevice());
    await settle();
    expect(await host.list()).toHaveLength(MAX_DEVICES);
    expect([...client.devices.values()].at(-1)).toEqual({
      state: 'failed',
      problem: expect.stringMatching(/16 remote devices/),
    });
  });

  it.each([
    ['too long', 0, 0, MAX_TRANSFER_BYTES + 1],
    ['one too many', MAX_PENDING_TRANSFERS, 512, 512],
    ['too much in all', MAX_PENDING_BYTES / MAX_TRANSFER_BYTES, MAX_TRANSFER_BYTES, 512],
  ])('fails a transfer that is %s, and no other', async (_, count, length, excess) => {
    const { vm } = await createRig().attach();
    const admitted = Array.from({ length: count }, () => vm.read(BULK_IN, length));
    expect((await vm.read(BULK_IN, excess)).error).toBe(NOT_RESPONDING);
    admitted.pop()?.cancel();
    expect((await vm.write(BULK_OUT, [1])).error).toBe(OK);
    if (count > 0) expect([...(await admitted[0]).data]).toEqual([1]);
  });

  it('puts only a window of a large transfer ahead of the picture', async () => {
    const { vm, viewer } = await createRig().attach();
    viewer.inbound.held = true;
    const write = vm.write(BULK_OUT, Buffer.alloc(MAX_TRANSFER_BYTES));
    await settle();
    expect(Buffer.concat(viewer.inbound.waiting).length).toBeLessThanOrEqual(WINDOW_BYTES);
    viewer.inbound.release();
    expect(await write).toMatchObject({ error: OK, length: MAX_TRANSFER_BYTES });
  });

  it('unplugs the device of a viewer that cannot keep up', async () => {
    const { host, attach } = createRig();
    const { vm, viewer, status } = await attach();
    viewer.inbound.held = true;
    for (let count = 0; count < 5; count++) vm.write(BULK_OUT, Buffer.alloc(MAX_TRANSFER_BYTES)).cancel();
    expect(await host.list()).toEqual([]);
    viewer.inbound.release();
    expect(status()).toEqual({ state: 'failed', problem: expect.stringMatching(/could not keep up/) });
  });

  it.each([
    [/longer than its transfer/, (viewer, handle) => complete(viewer, handle, new Uint8Array(513))],
    [/number is in use/, (viewer) => viewer.send(offerMessage, { offer: 1, identity })],
    [/more than was sent/, (viewer) => viewer.send(receiptMessage, { cost: WINDOW_BYTES })],
    [
      /over the limit/,
      (viewer) => {
        const piece = { last: false, data: new Uint8Array(PIECE_BYTES) };
        for (let sent = 0; sent <= MAX_TRANSFER_BYTES; sent += PIECE_BYTES) viewer.send(pieceMessage, piece);
      },
    ],
  ])('ends a viewer whose message is wrong: %s', async (why, misbehave) => {
    const { vm, viewer, errors } = await createRig().attach();
    const read = vm.read(BULK_IN, 512);
    await settle();
    misbehave(viewer, read.handle);
    expect((await read).error).toBe(NOT_RESPONDING);
    expect(errors).toEqual([expect.stringMatching(why)]);
  });

  it('names a request that is cut short at any byte', () => {
    const { hub } = createRig();
    const request = Buffer.from('1c0000000701000000010000000400011a000000080000008006000100001200', 'hex');
    for (let length = 0; length < request.length; length++) {
      const cut = Buffer.from(request.subarray(0, length));
      if (length >= 4) cut.writeUInt32LE(length - 4);
      expect(() => hub.receive(cut)).toThrow(ProtocolError);
    }
  });
});

describe('a host that falls silent', () => {
  const codes = (replies) => replies.map((reply) => reply[4]);

  it('gets the list unasked, until it polls again', async () => {
    useFakeTimeouts();
    const { replies, offer } = createRig();
    await offer();
    const [list] = replies.splice(0);
    vi.advanceTimersByTime(POLL_OVERDUE_MS - 1);
    expect(replies).toEqual([]);
    vi.advanceTimersByTime(POLL_OVERDUE_MS + 1);
    expect(replies).toEqual([list, list]);
  });

  it('gets the negotiation unasked, once there is a device to offer', async () => {
    useFakeTimeouts();
    const { replies, join } = createRig();
    vi.advanceTimersByTime(10 * POLL_OVERDUE_MS);
    expect(replies).toEqual([]);
    join().client.offer(new SoftwareDevice());
    await settle();
    expect(codes(replies)).toEqual([12]);
  });

  it('gets the negotiation again on a new connection, and nothing in between', async () => {
    useFakeTimeouts();
    const { hub, replies, offer } = createRig();
    await offer();
    replies.length = 0;
    hub.closed();
    vi.advanceTimersByTime(POLL_OVERDUE_MS);
    expect(replies).toEqual([]);
    hub.activated((reply) => replies.push(reply));
    vi.advanceTimersByTime(POLL_OVERDUE_MS);
    expect(codes(replies)).toEqual([12]);
  });

  it('leaves a listed device ignored, until it opens it after all', async () => {
    useFakeTimeouts();
    const { vm, status } = await createRig().offer();
    vi.advanceTimersByTime(OPEN_AFTER_LISTING_MS);
    await settle();
    expect(status()).toEqual({ state: 'ignored' });
    await vm.attach();
    expect(status()).toEqual({ state: 'attached' });
  });
});
