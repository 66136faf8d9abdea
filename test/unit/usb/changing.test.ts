import { expect, it } from 'vitest';
import { OpenDevice } from '../../../protocol/usb/open-device.ts';
import { MEMO_REQUEST, SoftwareDevice } from '../../support/usb/software-device.ts';
import { settle } from './rig.ts';

function gate() {
  let resolve;
  const promise = new Promise((done) => {
    resolve = done;
  });
  return { promise, resolve };
}

it.each([
  ['claimInterface', { kind: 'claim', interfaceNumber: 1 }],
  ['releaseInterface', { kind: 'release', interfaceNumber: 0 }],
  ['selectAlternateInterface', { kind: 'set-alternate', interfaceNumber: 0, alternate: 1 }],
  ['reset', { kind: 'reset' }],
  ['selectConfiguration', { kind: 'set-configuration', value: 2 }],
])('holds a queued control transfer back during %s, when Chromium would reject it', async (call, request) => {
  const device = new SoftwareDevice();
  const statuses = [];
  const open = new OpenDevice(device, { complete: (_, { status }) => statuses.push(status), refused() {} });
  await device.open();
  await open.configure(1);
  await open.perform({ kind: 'claim', interfaceNumber: 0 });

  const [firstAnswer, change] = [gate(), gate()];
  let changing = false;
  device[call] = async () => {
    changing = true;
    await change.promise;
    changing = false;
  };
  device.controlTransferIn = async () => {
    if (changing) throw new DOMException('An operation is in progress.', 'InvalidStateError');
    await firstAnswer.promise;
    return { status: 'ok', data: new DataView(new ArrayBuffer(8)) };
  };

  const setup = Uint8Array.of(0xc0, MEMO_REQUEST, 0, 0, 0, 0, 8, 0);
  const transfer = {
    kind: 'transfer',
    endpoint: 0,
    direction: 'in',
    setup,
    length: 8,
    data: new Uint8Array(),
  };
  for (const handle of [1, 2]) await open.perform({ ...transfer, handle });
  const performed = open.perform(request);
  await settle();
  expect(changing).toBe(true);
  firstAnswer.resolve();
  await settle();
  change.resolve();
  await performed;
  await settle();
  expect(statuses).toEqual(['ok', 'ok']);
});
