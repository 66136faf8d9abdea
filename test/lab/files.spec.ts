// Each call into the emulated guest takes seconds, so these walks make few.
import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { GatewayApi } from '../../gateway/client/gateway-api.ts';
import { transfer } from '../../gateway/client/transfer.ts';
import { transferCut } from '../../protocol/failures/files.ts';
import { downloading, uploading } from '../../protocol/files/client.ts';
import { BUILT_COMMAND } from '../support/gateway.ts';
import { freePort } from '../support/ports.ts';
import { expect, makeIso, test } from './support/back-ends.ts';
import { startGuest } from './support/guest.ts';
import { vrdpOn } from './support/host.ts';

const ROOT = { user: 'root', password: 'root' };
const md5 = (content) => createHash('md5').update(content).digest('hex');
const staged = (host) => readdirSync(host.home).filter((name) => name.startsWith('.vrdp-web-files'));

/** Writes files, by their paths. Null is a folder. Returns the paths of those at the top. */
function write(folder, contents) {
  for (const [path, content] of Object.entries(contents)) {
    mkdirSync(content === null ? join(folder, path) : dirname(join(folder, path)), { recursive: true });
    if (content !== null) writeFileSync(join(folder, path), content);
  }
  return [...new Set(Object.keys(contents).map((path) => join(folder, path.split('/')[0])))];
}

/** A call that is waiting when the Additions wake would break them. */
async function prepare(host, guest) {
  const log = join(host.home, guest.name, 'Logs/VBox.log');
  await expect.poll(() => readFileSync(log, 'utf8')).toContain('GUEST_MSG_REPORT_FEATURES');
  await guest.run('mount -t tmpfs none /etc/pam.d');
}

/** The usual PAM modules take most of a call's time, and VBoxManage gives a logon only 30 s. */
const logOnThrough = (guest, module) =>
  guest.run(`(cd /etc/pam.d; printf '%s required ${module}.so\\n' auth account >new; mv new iprt-as-user)`);

/** As the system does it, which alone can drop a folder. */
async function drop(page, files) {
  const browser = await page.context().newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await browser.send('Input.dispatchDragEvent', { type, x: 200, y: 300, data });
}

async function auditOfFiles(gateway) {
  const entries = await (await gateway.fetch('/api/audit?limit=200')).json();
  return entries
    .filter(({ action }) => action.startsWith('file.'))
    .map(({ action, details }) => [action, details]);
}

test('what is dropped on the console arrives as it is, and the panel fetches, renames and deletes', async ({
  page,
  host,
  openGuest,
}) => {
  const { guest, gateway } = await openGuest('console', { args: ['--log-level', 'debug'] });
  const html = `it's "a" *page*.html`;
  const contents = {
    [html]: '<script>document.title = "shown"</script>',
    '--help': '',
    'Büro 2/日本語 😀.bin': randomBytes(700_000),
    'Büro 2/deeper/$HOME;`id` ?\\': 'x',
    'Büro 2/empty': null,
  };
  const dropped = write(join(host.home, 'chosen'), contents);
  const panel = page.getByRole('region', { name: 'Files' });
  const button = (name) => panel.getByRole('button', { name, exact: true });
  const inGuest = async () => {
    const found = await guest.run(
      `cd /root; find . -type f -exec sh -c 'echo $(md5sum <"$0") "$0" | cut -c-32,37-' {} \\;`,
    );
    return found.split('\n').sort();
  };
  const logOn = async (password) => {
    await panel.getByLabel('Guest user').fill('root');
    await panel.getByLabel('Guest password').fill(password);
    await button('Log on').click();
  };
  await prepare(host, guest);
  await logOnThrough(guest, 'pam_unix');
  const before = await inGuest();

  await test.step('a wrong logon is refused, and the files wait for the right one', async () => {
    await expect(page.getByRole('button', { name: 'Files' })).toBeVisible();
    await drop(page, dropped);
    await logOn('not-the-password');
    await expect(panel.getByRole('alert')).toContainText('The guest refused the logon');
    await logOn('root');
    await expect(panel.getByLabel('Folder', { exact: true })).toHaveValue('/root');
    await logOnThrough(guest, 'pam_permit');
    await expect(panel.getByText(/Copying into the guest|Copied to/)).toBeVisible();
    await page.locator('vrdp-console').focus();
    await page.keyboard.type('mkdir /tmp/typed\n');
    await expect(panel.getByText('Copied to /root through the Guest Additions.')).toBeVisible();
    await guest.run('ls -d /tmp/typed /root/B*/empty');
    const files = Object.entries(contents).filter(([, content]) => content !== null);
    const arrived = (await inGuest()).filter((line) => !before.includes(line));
    expect(arrived).toEqual(files.map(([path, content]) => `${md5(content)}/${path}`).sort());
  });

  await test.step('nothing is replaced unasked', async () => {
    await expect(button('Open Büro 2')).toBeVisible();
    await drop(page, write(join(host.home, 'other'), { '--help': 'new' }));
    await expect(panel.getByRole('alert')).toContainText('The guest already has --help.');
    await expect(button('Replace')).toBeVisible();
    await button('Cancel --help').click();
    await expect(panel.getByText('Cancelled.')).toBeVisible();
  });

  await test.step('a page is downloaded, once, and not shown', async () => {
    const saving = page.waitForEvent('download');
    await button(`Download ${html}`).click();
    const download = await saving;
    expect(download.suggestedFilename()).toBe("it's _a_ _page_.html");
    expect(readFileSync(await download.path(), 'utf8')).toBe(contents[html]);
    expect((await fetch(download.url())).status).toBe(404);
  });

  await test.step('renaming and deleting', async () => {
    await button('Rename --help').click();
    await page.getByLabel('New name').fill('-rf *');
    await page.keyboard.press('Enter');
    await expect(button('Download -rf *')).toBeVisible();
    await button('Delete Büro 2').click();
    await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
    await expect(button('Open Büro 2')).toBeHidden();
    expect((await guest.run('ls -1 /root')).split('\n')).toEqual(['-rf *', html]);
    await guest.run('test ! -s /root/-rf*');
  });

  expect(await auditOfFiles(gateway)).toEqual(
    expect.arrayContaining([
      ['file.refused', {}],
      ['file.uploaded', { path: '/root/Büro 2/日本語 😀.bin', bytes: 700_000, way: 'guest control' }],
      ['file.downloaded', { path: `/root/${html}`, bytes: contents[html].length }],
      ['file.renamed', { path: '/root/--help', name: '-rf *' }],
      ['file.deleted', { path: '/root/Büro 2' }],
    ]),
  );
  expect(gateway.log()).not.toContain('not-the-password');
  await expect.poll(() => staged(host)).toEqual([]);
});

test.describe(() => {
  test.use({ via: 'ssh' });

  test('over SSH, commands put and get files, and a transfer that fails leaves nothing', async ({
    host,
    openApi,
  }) => {
    const [guest, { gateway, act, shows }] = await Promise.all([startGuest(host, 'console'), openApi()]);
    await prepare(host, guest);
    await logOnThrough(guest, 'pam_permit');
    await shows(guest.id, { state: 'running' });
    const api = new GatewayApi(gateway.origin, gateway.token);
    const env = {
      VRDP_WEB_URL: gateway.origin,
      VRDP_WEB_TOKEN: gateway.token,
      VRDP_WEB_GUEST_PASSWORD: 'root',
    };
    const vm = (command, ...args) =>
      new Promise((resolve) => {
        const line = [BUILT_COMMAND, 'vm', command, 'linux', '--user', 'root', '--json', ...args];
        execFile(process.execPath, line, { env }, (_, stdout) => resolve(JSON.parse(stdout)));
      });
    const content = randomBytes(120_000);
    const [notes] = write(join(host.home, 'chosen'), { 'my notes': content });
    await guest.run(
      `cd /tmp; mkdir in small; echo old >'in/my notes'; mount -t tmpfs -o size=100k none small`,
    );

    await test.step('a file is replaced, and comes back', async () => {
      expect(await vm('put', notes, '--to', '/tmp/in', '--replace')).toEqual({ paths: ['/tmp/in/my notes'] });
      expect(await guest.run('ls -A in; cat in/* | md5sum')).toBe(`my notes\n${md5(content)}  -`);
      const back = join(host.home, 'back');
      expect(await vm('get', '/tmp/in/my notes', '--to', back)).toEqual({ path: back });
      expect(readFileSync(back).equals(content)).toBe(true);
      expect(await vm('get', '/tmp/in/my notes', '--to', back)).toMatchObject({
        error: { code: 'file-exists' },
      });
    });

    await test.step("a folder, whose names would become the host's, is not fetched", async () => {
      expect(await vm('get', '/tmp/in', '--to', host.home)).toMatchObject({ error: { code: 'not-a-file' } });
    });

    await test.step('a disk that fills up during the last write, which VirtualBox calls a success', async () => {
      expect(await vm('put', notes, '--to', '/tmp/small')).toMatchObject({
        error: { code: 'guest-disk-full' },
      });
      expect(await guest.run('ls -A small')).toBe('');
    });

    await test.step('a link that is cut during the copy', async () => {
      const file = { bytes: 40e6, read: async (_, length) => Buffer.alloc(length) };
      const begin = uploading({ logon: ROOT, folder: '/tmp/in', sources: [{ path: 'large', file }] });
      let socket;
      const keep = (opened) => {
        socket = opened;
        begin(opened);
      };
      const cut = ({ step, percent }) => step === 'copying' && percent > 0 && socket.fail(transferCut());
      await expect(transfer(api, guest.id, 'upload', keep, cut)).rejects.toThrow('was cut');
      await expect.poll(() => staged(host)).toEqual([]);
      expect(await guest.run('ls -A in')).toBe('my notes');
      expect(await host.manage('guestcontrol', guest.id, 'list', 'sessions')).toContain('No active');
    });

    await test.step('a power-off does not wait for a download', async () => {
      await guest.run('busybox truncate -s 8G sparse');
      const begin = downloading(ROOT, '/tmp/sparse', () => {});
      const ending = transfer(api, guest.id, 'download', begin, () => {}).catch(({ failure }) => failure);
      const copied = () =>
        staged(host).flatMap((name) =>
          readdirSync(join(host.home, name)).map((file) => statSync(join(host.home, name, file)).size),
        );
      await expect.poll(() => copied()[0] > 0).toBe(true);
      expect(await act(guest.id, 'power', { action: 'poweroff' })).toMatchObject({ status: 'done' });
      expect(await ending).toMatchObject({ params: { cause: 'guest-not-running' } });
      expect(staged(host)).toEqual([]);
    });
  });
});

/** VirtualBox also looks for the Additions' disc in its user's home, so this one sees a home of its own. */
const withHome = test.extend({
  host: async ({ startHost }, use, { outputDir }) => {
    mkdirSync(outputDir, { recursive: true });
    const script = 'mount --bind "$0" ~root && exec "$@"';
    await use(await startHost({ prefix: ['unshare', '--mount', 'sh', '-c', script, outputDir] }));
  },
});

withHome(
  'a guest without the Additions gets a disc, from a visitor too, and it does not stay',
  async ({ page, host, openApi }) => {
    const id = await host.newVm('vm', { settings: vrdpOn(await freePort()) });
    await host.manage('startvm', id, '--type', 'headless');
    const { gateway, call, shows } = await openApi();
    await shows(id, { console: { available: true } });
    const { link } = (await call(`machines/${id}/invitations`, { json: { upload: true } })).body;
    await page.goto(`${gateway.origin}/${link}`);
    await page.getByLabel('Your name').fill('Gil');
    await page.getByRole('button', { name: 'Join' }).click();
    await page.getByRole('button', { name: 'Files' }).click();

    const panel = page.getByRole('region', { name: 'Files' });
    const inDrive = async () => (await host.info(id))['IDE-0-0'];
    const contents = { "-it's 日本語.txt": 'one', [`folder/${'long '.repeat(19)}name`]: 'two' };
    const chosen = write(join(host.home, 'chosen'), contents);
    const notice = panel.getByText('A disc with uploaded files is in the drive.');
    const insert = async () => {
      await drop(page, chosen);
      await expect(notice).toBeVisible();
    };

    await test.step('the disc holds the files, until it is taken out', async () => {
      await drop(page, write(join(host.home, 'other'), { 'what?': '' }));
      await expect(panel.getByRole('alert')).toContainText('a disc takes none of');
      await insert();
      await expect(panel.getByText('Put on a disc named Files.')).toBeVisible();
      const [iso, read] = [join(host.home, 'copy.iso'), join(host.home, 'read')];
      await host.manage('clonemedium', 'dvd', await inDrive(), iso, '--format', 'RAW');
      await host.manage('closemedium', 'dvd', iso);
      await host.run('xorriso', '-osirrox', 'on', '-indev', iso, '-extract', '/', read);
      for (const [path, content] of Object.entries(contents))
        expect(readFileSync(join(read, path), 'utf8')).toBe(content);
      await panel.getByRole('button', { name: 'Take it out' }).click();
      await expect(notice).toBeHidden();
      await expect.poll(() => staged(host)).toEqual([]);
      expect(await inDrive()).toBe('emptydrive');
      expect(await host.manage('list', 'dvds')).toBe('');
    });

    await test.step('a killed gateway leaves it to the next, and a snapshot keeps none of the files', async () => {
      await insert();
      await host.manage('snapshot', id, 'take', 'with the disc');
      await gateway.close('SIGKILL');
      await openApi({ args: ['--port', String(gateway.port)] });
      const content = join(host.home, staged(host)[0], 'files');
      await expect.poll(() => existsSync(join(content, 'Removed.txt'))).toBe(true);
      expect(readdirSync(content)).toEqual(['Removed.txt']);
      expect(await inDrive()).toBe('emptydrive');
    });

    await test.step('the Guest Additions, where VirtualBox has them', async () => {
      const button = panel.getByRole('button', { name: 'Insert the Guest Additions' });
      await button.click();
      await expect(panel.getByText('came without the disc of the Guest Additions')).toBeVisible();
      const [version] = /^[\d.]+/.exec(await host.manage('--version'));
      const name = `VBoxGuestAdditions_${version}.iso`;
      await makeIso(host, test.info().outputDir, name);
      await button.click();
      await expect.poll(inDrive).toBe(`/root/${name}`);
      await drop(page, chosen);
      await expect(panel.getByText('The VM has no empty optical drive.')).toBeVisible();
    });

    await host.manage('controlvm', id, 'poweroff');
    // VirtualBox's service can crash at a restore while the VM's process is ending.
    await expect.poll(async () => (await host.info(id)).SessionName).toBeUndefined();
    await host.manage('snapshot', id, 'restore', 'with the disc');
    await host.manage('startvm', id, '--type', 'headless');
  },
);
