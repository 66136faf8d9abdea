import { connect } from '../../gateway/client/index.ts';
import { screenOf } from '../browser/fixtures.ts';
import { freePort } from '../support/ports.ts';
import { expect, test } from './support/back-ends.ts';
import { startGuest } from './support/guest.ts';
import { vrdpOn } from './support/host.ts';
import { CODE_PAGE_437, makeTextDisc, startTextVm, TEXT_MODES } from './support/text-screens.ts';

const ASCII = CODE_PAGE_437.slice(0x21, 0x7f).join('');
const [PLAIN, YELLOW_ON_BLUE, INVERSE, BLINKING] = [0x07, 0x1e, 0x70, 0x87];
const inColour = (text, attribute) => [...text].map((each) => [CODE_PAGE_437.indexOf(each), attribute]);

test('every character of the firmware is read in each text mode, by a script and in the page', async ({
  page,
  context,
  host,
  openApi,
}) => {
  const cells = [
    ...[PLAIN, YELLOW_ON_BLUE, INVERSE].flatMap((attribute) =>
      CODE_PAGE_437.map((_, byte) => [byte, attribute]),
    ),
    ...inColour('blinks', BLINKING),
    ...inColour(' cursor_', PLAIN),
  ];
  // A full block is a space in another colour.
  const all = cells.map(([byte]) => CODE_PAGE_437[byte].replace('█', ' ')).join('');
  const linesOf = ({ columns }) => all.match(new RegExp(`.{1,${columns}}`, 'g'));
  const textIn = (mode) =>
    linesOf(mode)
      .map((line) => line.trimEnd())
      .join('\n');
  const port = await freePort();
  const disc = await makeTextDisc(host, cells, cells.length - 1);
  const [vm, { gateway, call, get }] = await Promise.all([startTextVm(host, disc, vrdpOn(port)), openApi()]);

  const direct = await connect(`127.0.0.1:${port}`);
  for (const mode of TEXT_MODES.slice(0, -1)) {
    // The three look alike, but for the size of their cells.
    await expect
      .poll(async () => lastInkedRow(await host.screenshot(vm), mode))
      .toBe(linesOf(mode).length - 1);
    expect(await direct.waitForText(textIn(mode), { timeoutMs: 90_000 })).toBe(textIn(mode));
    await expect.poll(() => get(`machines/${vm}/screen-text`)).toEqual({ text: textIn(mode) });
    await direct.press('Space');
  }
  const mode = TEXT_MODES.at(-1);
  await direct.waitForText(textIn(mode), { timeoutMs: 90_000 });
  await expect(direct.waitForText(/absent/, { timeoutMs: 0 })).rejects.toThrow(/absent.*It showed.*cursor/s);
  await direct.close();

  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/?open=${vm}`);
  await page.getByRole('button', { name: 'Screen text' }).click();
  await page.getByRole('menuitemcheckbox', { name: 'Show as text' }).click();
  await expect(page.getByRole('region', { name: 'Screen text' }).getByRole('log')).toContainText(
    'ABCDEFGHIJKLMNO',
  );
  await page.getByRole('button', { name: 'Screen text', exact: true }).click();
  await page.getByRole('menuitem', { name: 'Select and copy' }).click();
  const box = await screenOf(page).boundingBox();
  const moveTo = (column, row) =>
    page.mouse.move(box.x + (box.width * column) / 40, box.y + (box.height * row) / 25);
  await moveTo(18.1, 2.9);
  await page.mouse.down();
  await moveTo(7.9, 1.1);
  await page.mouse.up();
  await expect(page.getByText('The text is on your clipboard.')).toBeVisible();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe('0123456789\nXYZ[\\]^_`a');
  expect(JSON.stringify(await get('audit?action=screen-text.read'))).toContain('"characters":21');

  const user = await call('users', {
    json: { username: 'watcher', password: 'correct horse battery', grants: { '*': ['viewer'] } },
  });
  const { secret: token } = (await call(`users/${user.body.id}/tokens`, { json: { name: 'script' } })).body;
  const headers = { authorization: `Bearer ${token}` };
  expect((await call(`machines/${vm}/screen-text`, { headers })).status).toBe(403);
  const watcher = await connect({ gateway: gateway.origin, token, machine: vm });
  await expect(watcher.waitForText('0123')).rejects.toThrow('clipboard-from-guest');
  await watcher.close();
});

function lastInkedRow({ pixels, width }, { cell }) {
  return Math.floor(pixels.findLastIndex((pixel) => pixel !== pixels.at(-1)) / width / cell.height);
}

for (const [kind, width, via] of [
  ['console', 1280, 'VBoxManage'],
  ['textMode', 720, 'ssh'],
]) {
  test.describe(`through ${via}`, () => {
    test.use({ via });

    test(`every character of Linux's console is read, ${width} pixels wide`, async ({ host, openApi }) => {
      const [guest, { gateway, get, shows }] = await Promise.all([startGuest(host, kind), openApi()]);
      await shows(guest.id, { console: { available: true } });
      const client = await connect({ gateway: gateway.origin, token: gateway.token, machine: guest.name });
      const sample = [ASCII.slice(0, 47), ASCII.slice(47), '0O1l| äöüéñß£½°±µ ┌─┬┐╔═╗░▒▓'];
      const styles = ['0', '1;33;44', '0;7', '0;31;47'];
      await guest.run(
        `echo ${Buffer.from(`${sample.join('\n')}\n`).toString('base64')} | base64 -d >/tmp/sample`,
      );
      await guest.run(
        `(printf '\\033[H\\033[J'; for s in '${styles.join("' '")}'; do printf "\\033[$s"m; cat /tmp/sample; done; printf '\\033[0m') >/dev/tty1`,
      );
      const text = styles.flatMap(() => sample).join('\n');
      expect(await client.waitForText(text, { timeoutMs: 90_000 })).toBe(text);
      expect(client.size.width).toBe(width);

      // With the cursor on a character, whichever way it blinks.
      await client.type('echo $((6 * 7))\n');
      await client.waitForText(/^42\n\/ #$/m, { timeoutMs: 90_000 });
      await client.type('gy');
      await client.press('ArrowLeft');
      const typed = await client.waitForText('/ # gy', { timeoutMs: 90_000 });
      // A text mode's cursor hides its character for as long as a slow VM leaves it there.
      const allowed = kind === 'textMode' ? [typed, typed.replace(/y$/, '\ufffd')] : [typed];
      for (let look = 0; look < 4; look++) expect(allowed).toContain(await client.screenText());
      await expect.poll(() => get(`machines/${guest.id}/screen-text`)).toEqual({ text: typed });
      await client.close();
    });
  });
}

test('a desktop is refused, though it shows a terminal', async ({ host, openApi }) => {
  const [guest, { call, shows }] = await Promise.all([startGuest(host, 'desktop'), openApi()]);
  await shows(guest.id, { state: 'running' });
  expect(await call(`machines/${guest.id}/screen-text`)).toMatchObject({
    status: 409,
    body: { code: 'not-text' },
  });
});
