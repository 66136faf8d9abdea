import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GatewayApi } from '../../gateway/client/gateway-api.ts';
import { transfer } from '../../gateway/client/transfer.ts';
import { downloading } from '../../protocol/files/client.ts';
import { keyDownMessage } from '../../protocol/input/messages.ts';
import { owning } from '../browser/fixtures.ts';
import { SHARED_TOKEN } from '../support/cluster.ts';
import { freePort } from '../support/ports.ts';
import { newDatabase } from '../support/postgres.ts';
import { startReceiver } from '../support/receiver.ts';
import { openViewer } from '../support/viewer.ts';
import { expectScreenshot } from './fixtures.ts';
import { test as base, expect, makeIso, stateOf } from './support/back-ends.ts';
import { startGuest } from './support/guest.ts';
import { VBOXMANAGE } from './support/host.ts';

const test = base.extend({ startReceiver: owning(startReceiver) });
test.use({ via: 'ssh' });
const DONE = { status: 'done' };
const EVENTS = ['small started', 'small teleported', 'twin powered-off', 'twin started'];
const QUICKLY = { intervals: [100] };

test('two gateways, each with a VirtualBox of its own, share a third until its watcher is killed', async ({
  page,
  host,
  startHost,
  openApi,
  startReceiver,
}) => {
  const [guest, { url }, receiver, near, far] = await Promise.all([
    startGuest(host, 'console'),
    newDatabase(),
    startReceiver(),
    startHost(),
    startHost(),
  ]);
  const [small, twin] = await Promise.all([near.newVm('small'), far.newVm('twin')]);
  const start = (local) =>
    openApi({
      args: ['--store', url, '--token', SHARED_TOKEN, '--link', '127.0.0.1:0'],
      env: { ...local.env, PATH: host.sshd.path },
      config: {
        listen: { drainSeconds: 0 },
        recordings: { folder: join(host.home, 'recordings'), keepFree: '0 MB' },
        virtualbox: {
          vboxmanage: VBOXMANAGE,
          teleportAddress: '127.0.0.1',
          hosts: { lab: { url: 'ssh://server', isoFolders: [join(host.home, 'isos')] } },
        },
      },
    });
  const [holder, other] = [await start(near), await start(far)];
  const lists = ({ get }, vm, expected) =>
    expect
      .poll(async () => (await get('machines')).find(({ id }) => id === vm), QUICKLY)
      .toMatchObject(expected);

  await test.step('each lists all three hosts, and one watches the shared one', async () => {
    await lists(other, guest.id, { host: 'lab', console: { available: true } });
    await lists(other, small, { host: 'local' });
    await lists(holder, twin, { host: expect.stringMatching(/^local-/), state: 'poweroff' });
    expect(await other.get('machines')).toHaveLength(3);
    expect(other.gateway.log().match(/watches the host/g)).toHaveLength(1);
    await other.call('webhooks', { json: { name: 'all', url: receiver.origin, events: 'all' } });
  });

  const heard = () =>
    receiver
      .events()
      .map(({ machine, kind }) => `${machine?.name} ${kind}`)
      .sort();
  await test.step('a VM teleports to the other computer, and a webhook hears each event once', async () => {
    expect(await other.act(small, 'power', { action: 'start' })).toMatchObject(DONE);
    expect(await other.act(small, 'teleport', { target: twin, port: await freePort() })).toMatchObject(DONE);
    expect([await stateOf(near, small), await stateOf(far, twin)]).toEqual(['teleported', 'running']);
    expect(await holder.act(twin, 'power', { action: 'poweroff' })).toMatchObject(DONE);
    await expect.poll(heard, QUICKLY).toEqual(EVENTS);
  });

  const logon = { user: 'root', password: 'root' };
  await test.step("a guest's file is asked for at one, and fetched at the other", async () => {
    await guest.run('mkdir /tmp/out; echo hello >/tmp/out/note; mount -t tmpfs none /etc/pam.d');
    await guest.run("printf '%s required pam_permit.so\\n' auth account >/etc/pam.d/iprt-as-user");
    let fetched;
    const begin = downloading(logon, '/tmp/out/note', (link) => {
      fetched = other.gateway.fetch(`/api/downloads/${link}`).then((response) => response.text());
      return fetched;
    });
    const api = new GatewayApi(holder.gateway.origin, SHARED_TOKEN);
    await transfer(api, guest.id, 'download', begin, () => {});
    expect(await fetched).toBe('hello\n');
  });

  const iso = readFileSync(await makeIso(host, host.home, 'new.iso'));
  const tus = ({ gateway }, method, path, headers, body) =>
    gateway.fetch(`/api/hosts/lab/${path}`, {
      method,
      body,
      headers: { 'tus-resumable': '1.0.0', ...headers },
    });
  const about = { 'upload-length': iso.length, 'upload-metadata': `filename ${btoa('new.iso')}` };
  const upload = (await tus(holder, 'POST', 'uploads', about)).headers.get('location');
  const send = (from, to) => {
    const headers = { 'upload-offset': from, 'content-type': 'application/offset+octet-stream' };
    return tus(other, 'PATCH', upload, headers, iso.subarray(from, to));
  };
  await send(0, 100_000);

  await test.step('when the holder is killed, the picture returns and no key stays down', async () => {
    await page.goto(other.gateway.link);
    await page.goto(`${other.gateway.origin}/?open=${guest.id}`);
    await expectScreenshot(page, host, guest.id);
    await page.getByRole('button', { name: 'Record' }).click();
    const recorded = async () => (await other.get('recordings')).recordings[0]?.bytes;
    await expect.poll(recorded, QUICKLY).toBeGreaterThan(1000);

    // Unlike the page, this viewer will not come back to release its key.
    const viewer = await openViewer(other.gateway, { machine: guest.id });
    viewer.send(keyDownMessage, { key: 'ShiftLeft' });
    const names = await guest.run("grep -l 'AT Translated' /sys/class/input/event*/device/name");
    const isUp = `evtest --query /dev/input/${/event\d+/.exec(names)} EV_KEY KEY_LEFTSHIFT`;
    await guest.run(`while ${isUp}; do sleep 0.2; done`);
    // The guest now ignores its power button.
    await guest.run('mount -t tmpfs none /etc/acpi/PWRF');
    const shutdown = { action: 'shutdown', timeoutSeconds: 600 };
    const { body: task } = await other.call(`machines/${guest.id}/power`, { json: shutdown });

    await holder.gateway.close('SIGKILL');
    const state = page.getByRole('status', { name: 'Connection' });
    await expect(state).toHaveText('Reconnecting');
    await guest.run('echo after the kill >/dev/tty1');
    await expect(state).toHaveText('Connected');
    await expectScreenshot(page, host, guest.id);
    await guest.run(`until ${isUp}; do sleep 0.2; done`);
    await lists(other, guest.id, { task: { id: task.id, error: { code: 'task-interrupted' } } });
  });

  await test.step("the upload, the guest's logon and the recording go on", async () => {
    expect((await tus(other, 'HEAD', upload)).headers.get('upload-offset')).toBe('100000');
    await send(100_000);
    expect(await other.get(`hosts/lab/${upload}`)).toMatchObject({ finished: true, received: iso.length });
    const folder = await other.call(`machines/${guest.id}/files/list`, { json: { logon, path: '/tmp/out' } });
    expect(folder.body.entries).toMatchObject([{ name: 'note' }]);
    await expect.poll(async () => (await other.get('recordings')).total, QUICKLY).toBe(2);
  });

  expect(heard()).toEqual(EVENTS);
});
