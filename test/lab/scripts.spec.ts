import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConnectionError, connect } from '../../gateway/client/index.ts';
import { decodePng, wrongPixels } from '../support/pictures.ts';
import { expectScreenshot } from './fixtures.ts';
import { expect, stateOf, test } from './support/back-ends.ts';
import { startGuest } from './support/guest.ts';
import { vmCommand } from './support/vm-command.ts';

test('a script types into a guest that someone watches, and waits until it is off', async ({
  page,
  host,
  openApi,
}) => {
  const guest = await startGuest(host, 'console');
  const { gateway, shows } = await openApi();
  const vm = vmCommand(gateway);
  const typed = async () => (await guest.run('cat /tmp/typed 2>/dev/null; true')).trim().split(/\r?\n/);
  await shows(guest.id, { console: { available: true } });

  expect(
    await vm(['type', 'linux', '--enter', '--slow'], { input: 'echo "One $((1+1))" >/tmp/typed' }),
  ).toMatchObject({
    status: 0,
  });
  await expect.poll(typed).toEqual(['One 2']);
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/?open=${guest.id}`);
  await expectScreenshot(page, host, guest.id);
  const json = { text: 'echo route >>/tmp/typed\n', slow: true };
  expect((await gateway.fetch(`/api/machines/${guest.id}/keyboard`, { json })).status).toBe(204);
  const client = await connect({ gateway: gateway.origin, token: gateway.token, machine: 'linux' });
  await client.type('echo client >>/tmp/typed\n', { slow: true });
  await expect.poll(typed).toEqual(['One 2', 'route', 'client']);
  const shown = async () => decodePng(await client.screenshot());
  await expect
    .poll(async () => wrongPixels(await shown(), await host.screenshot(guest.id)), { intervals: [100, 250] })
    .toBe(0);

  await host.manage('controlvm', guest.id, 'pause');
  await shows(guest.id, { state: 'paused' });
  await expect(client.type('x')).rejects.toMatchObject({ code: 'input-refused' });
  const truth = await host.screenshot(guest.id);
  const file = join(host.home, 'shot.png');
  expect(await vm(['screenshot', 'linux', file])).toMatchObject({ status: 0 });
  expect(wrongPixels(decodePng(readFileSync(file)), truth)).toBe(0);
  expect(await vm(['start', 'linux'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('but paused'),
  });
  expect(await vm(['resume', 'linux'])).toMatchObject({ status: 0 });

  expect(await vm(['shutdown', 'linux', '--timeout', '600'])).toMatchObject({
    status: 0,
    stdout: 'linux: shut down\n',
  });
  expect(await stateOf(host, guest.id)).toBe('poweroff');
  expect(await client.closed).toBeInstanceOf(ConnectionError);
  expect(gateway.log()).not.toContain('/tmp/typed');
});

for (const via of ['ssh', 'vboxwebsrv']) {
  test.describe(via, () => {
    test.use({ via });

    test('"vrdp-web vm" resets a group, with a result for each VM and an honest status', async ({
      host,
      openApi,
    }) => {
      const one = await host.newVm('one', { settings: ['--groups', '/Class'] });
      const two = await host.newVm('two', { settings: ['--groups', '/Class/Back'] });
      const { gateway } = await openApi();
      const vm = vmCommand(gateway);
      const json = async (...args) => JSON.parse((await vm([...args, '--json'])).stdout);
      const fails = async (args, status, words) =>
        expect(await vm(args), args.join(' ')).toMatchObject({
          status,
          stderr: expect.stringContaining(words),
        });

      expect(await vm(['start', 'one'])).toEqual({ status: 0, stdout: 'one: started\n', stderr: '' });
      await fails(['start', one.toUpperCase()], 1, 'one is already running.');
      // Firmware ignores the button.
      await fails(['shutdown', 'one', '--timeout', '1'], 3, 'still running 1 s after');
      // Neither VM has a remote display.
      const file = join(host.home, 'shot.png');
      await fails(['screenshot', 'two', file], 1, 'not running');
      expect(existsSync(file)).toBe(false);
      await vm(['screenshot', 'one', file]);
      expect(decodePng(readFileSync(file)).width).toBeGreaterThanOrEqual(640);

      const before = Date.now() - 1000;
      const taken = await json('snapshot', 'take', 'draft', '--group', '/Class', '--description', 'old');
      for (const { id, result } of taken)
        expect((await host.info(id)).CurrentSnapshotUUID).toBe(result.snapshot);
      expect(taken).toHaveLength(2);
      const name = '--clean "1"';
      await vm(['snapshot', 'edit', 'draft', 'one', `--name=${name}`, '--description', '']);
      expect(await host.manage('snapshot', one, 'list')).toContain(`Name: ${name} (UUID`);
      const snapshots = [
        ...(await json('snapshot', 'list', 'one')),
        ...(await json('snapshot', 'list', 'two')),
      ];
      expect(snapshots).toMatchObject([
        { name, description: '', live: true },
        { name: 'draft', description: 'old', live: false },
      ]);
      for (const { takenAt } of snapshots) {
        expect(Date.parse(takenAt)).toBeGreaterThanOrEqual(before);
        expect(Date.parse(takenAt)).toBeLessThanOrEqual(Date.now());
      }

      await host.manage('snapshot', one, 'take', 'later');
      await fails(['snapshot', 'restore', '--', name, 'one'], 1, 'add --poweroff');
      const reset = await vm([
        'snapshot',
        'restore',
        '--group',
        'Class',
        '--poweroff',
        '--start',
        '--json',
        '--',
        name,
      ]);
      expect(reset.status).toBe(1);
      expect(JSON.parse(reset.stdout)).toMatchObject([
        { id: one, status: 'done' },
        { id: two, status: 'failed', error: { code: 'not-found' } },
      ]);
      expect(await host.manage('snapshot', one, 'list')).toMatch(/--clean "1" \(UUID: \S+\) \*/);
      expect(await stateOf(host, one)).toBe('running');
      expect(await json('poweroff', '--group', '/Class')).toMatchObject([
        { status: 'done' },
        { status: 'skipped' },
      ]);

      await host.manage('modifyvm', two, '--name', 'one');
      await expect.poll(async () => (await json('list')).map((each) => each.name)).toEqual(['one', 'one']);
      await fails(['start', 'one'], 2, two);
    });
  });
}
