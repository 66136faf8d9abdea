import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openWebService } from '../../gateway/virtualbox/webservice/backend.ts';
import { owning } from '../browser/fixtures.ts';
import { test as base, expect } from './fixtures.ts';
import { makeIso } from './support/back-ends.ts';

const test = base.extend({
  /** A back end that does not watch, and what its vboxwebsrv has logged. */
  connect: owning(async (host, args = []) => {
    const path = join(host.home, 'service.log');
    const port = await host.startWebService({ args: ['--verbose', '--logfile', path, ...args] });
    const backend = openWebService({ url: `http://127.0.0.1:${port}`, username: '', password: '' });
    return { ...backend, logged: (pattern) => [...readFileSync(path, 'utf8').matchAll(pattern)] };
  }),
});

test('a logon that has expired unused is renewed', async ({ host, connect }) => {
  const vm = await host.newVm('vm');
  const { inventory, snapshots, logged } = await connect(host, ['--timeout', '5', '--check-interval', '1']);
  await inventory.describe(vm);
  await expect.poll(() => logged(/timed out, deleting/g)).toHaveLength(1);
  await snapshots.take(vm, { name: 'once' });
  expect((await host.manage('snapshot', vm, 'list')).match(/Name: once/g)).toHaveLength(1);
});

test('a job releases its references, also when it fails', async ({ host, connect }) => {
  const vm = await host.newVm('vm', { settings: ['--usb-ohci', 'on'] });
  const { inventory, snapshots, discs, power, logged } = await connect(host);
  const held = () => logged(/now (\d+) objects total/g).at(-1)[1];
  await inventory.list();
  const idle = held();

  const [drive] = (await inventory.details(vm)).drives;
  await discs.mount(vm, drive, await makeIso(host, host.home, 'a.iso'), false);
  await snapshots.take(vm, { name: 'one' });
  await expect(power.apply(vm, 'discard')).rejects.toMatchObject({ failure: { code: 'wrong-state' } });
  await Promise.all([inventory.describe(vm), inventory.details(vm)]);
  expect(held()).toBe(idle);
});
