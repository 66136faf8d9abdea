import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { openSerial } from '../support/serial.ts';
import { clone, start, stop, test, vmAt } from './display-fixtures.ts';
import { expect } from './fixtures.ts';

const button = (scope, name) => scope.getByRole('button', { name, exact: true });

/** The names of the VMs whose processes have a client on a serial socket. */
async function reached(host, ending = '-com1') {
  const table = await host.run('ss', '--no-header', '--unix', '--processes', 'state', 'established');
  return [...table.matchAll(new RegExp(`${ending} .*pid=(\\d+)`, 'g'))]
    .map(([, pid]) => /--comment\0([^\0]+)/.exec(readFileSync(`/proc/${pid}/cmdline`, 'utf8'))[1])
    .sort();
}

test("the page sets a running guest's port up, reaches its shell, and remembers the port", async ({
  page,
  host,
  openGuest,
}) => {
  const { guest } = await openGuest('console');
  await host.manage('controlvm', guest.id, 'changeuartmode1', 'disconnected');
  const choose = async (menu, item) => {
    await button(page, menu).click();
    await page.locator('.menu-item', { hasText: item }).click();
  };
  await choose('Serial', 'Beside the display');
  await button(page, 'Set up COM1').click();
  await expect(page.getByRole('status', { name: 'Serial port' })).toHaveText('Connected');
  await page.locator('.xterm').click();
  await page.keyboard.type('echo $((1234 * 2))\n', { delay: 10 });
  await expect(page.locator('.xterm-rows')).toContainText('2468');

  await choose('COM1', 'COM2');
  await page.reload();
  await expect(page.getByRole('alert')).toContainText('COM2 is switched off.');
});

test("a terminal reaches its own VM, whoever clones it and whatever becomes of the sockets' folder", async ({
  computer,
}) => {
  const { host } = computer;
  const id = await host.newVm('original');
  const gateway = await computer.serve();
  const original = vmAt(gateway, id);
  await original.task('serial/1', { method: 'PUT' });
  const [copy, other] = [
    vmAt(gateway, await clone(host, id, 'copy')),
    vmAt(gateway, await clone(host, id, 'other')),
  ];
  const socketOf = async (vm) => (await host.info(vm.id)).uartmode1;
  const inherited = await socketOf(original);

  rmSync(join(gateway.dataDir, 'serial'), { recursive: true });
  await original.play();
  await other.expect({ state: 'poweroff' });
  await other.play();
  expect(await socketOf(other)).not.toBe(inherited);

  await start(host, copy.id);
  const terminal = await openSerial(gateway, id);
  await expect.poll(terminal.status).toBe('connected');
  await expect.poll(() => reached(host)).toEqual(['original']);
  await copy.expect({ state: 'running' });
  await openSerial(gateway, copy.id);
  await expect.poll(() => reached(host)).toEqual(['copy', 'original']);

  await stop(host, id);
  await expect.poll(terminal.status).toBe('The VM is not running.');
  await start(host, id);
  await expect.poll(terminal.status).toBe('connected');
  await expect.poll(() => reached(host)).toEqual(['copy', 'original']);
  expect(new Set([await socketOf(original), await socketOf(copy), await socketOf(other)]).size).toBe(3);
});

test("a socket of someone's own is used, unless another VM that runs has it too", async ({ computer }) => {
  const { host } = computer;
  const path = join(host.home, 'own-socket');
  const id = await host.newVm('original', {
    settings: ['--uart1', '0x3F8', 4, '--uart-mode1', 'server', path],
  });
  const copy = await clone(host, id, 'copy');
  await start(host, id);
  const gateway = await computer.serve();
  await expect.poll((await openSerial(gateway, id)).status).toBe('connected');
  // For VMs that are started from a shell, their sockets' folder is there from the gateway's start.
  expect(statSync(join(gateway.dataDir, 'serial')).mode & 0o777).toBe(0o700);

  await stop(host, id);
  await start(host, copy);
  await start(host, id);
  await expect.poll((await openSerial(gateway, copy)).status).toMatch(/^Another VM that runs/);
  expect((await host.info(copy)).uartmode1).toBe(`server,${path}`);
});

test("a tunnelled host's TCP port is not taken for that of a VM here", async ({
  computer,
  startNetwork,
  startHost,
  scratch,
}) => {
  const { host, network } = computer;
  // Its network is apart, and only its web service reaches the gateway's.
  const farNetwork = await startNetwork();
  const far = await startHost(farNetwork);
  const settings = ['--uart1', '0x3F8', 4, '--uart-mode1', 'tcpserver', 2023];
  const ids = [await host.newVm('near', { settings }), await far.newVm('far', { settings })];
  await Promise.all([start(host, ids[0]), start(far, ids[1])]);
  const port = await far.startWebService();
  await farNetwork.tunnel(port, network);

  const virtualbox = { local: true, hosts: { far: { url: `http://127.0.0.1:${port}` } } };
  const gateway = await computer.serve('VBoxManage', scratch.config({ virtualbox }));
  for (const id of ids) await vmAt(gateway, id).expect({ state: 'running' });
  await expect.poll((await openSerial(gateway, ids[1])).status).toMatch(/^Another VM that runs/);
  await expect.poll((await openSerial(gateway, ids[0])).status).toBe('connected');
});
