import { activeMessage } from '../../protocol/sharing/messages.ts';
import { expectAccessible } from '../support/accessibility.ts';
import { collect } from '../support/server.ts';
import { expect, expectPicture, screenOf, stopClock, test } from './fixtures.ts';

const button = (page, name) => page.getByRole('button', { name, exact: true });
const bar = (page) => page.getByRole('region', { name: 'Working together' });

async function makeLink(page, access, ...switches) {
  await button(page, 'Invite').click();
  await page.getByLabel('Access').selectOption(access);
  for (const name of switches) await page.getByRole('switch', { name }).click();
  await button(page, 'Make a link').click();
  return page.getByLabel('Invitation link').inputValue();
}

async function join(page, link, name) {
  await page.goto(link);
  await page.getByLabel('Your name').fill(name);
  await page.keyboard.press('Enter');
}

/** Where a pixel of the guest's is in the window. */
async function spot(page, x, y) {
  const box = await screenOf(page).boundingBox();
  return [box.x + ((x + 0.5) * box.width) / 800, box.y + ((y + 0.5) * box.height) / 600];
}

const expectMark = (page, kind, x, y) =>
  expect
    .poll(async () => {
      const at = await page
        .locator(`.mark.${kind}`)
        .last()
        .evaluate((mark) => mark.getBoundingClientRect());
      const [left, top] = await spot(page, x, y);
      return Math.hypot(at.x - left, at.y - top);
    })
    .toBeLessThan(3);

test('a visitor is let in, points, chats, is handed control and is removed', async ({
  page,
  browser,
  openConsole,
}) => {
  await page.clock.install();
  const sent = new Set();
  page.on('websocket', (socket) => socket.on('framesent', ({ payload }) => sent.add(payload[0])));
  const { server, picture } = await openConsole();
  const keys = collect(server, 'key');
  await expect(bar(page)).toHaveCount(0);
  const link = await makeLink(page, 'control', 'For one person only', 'Ask me before letting anyone in');
  await expectAccessible(page);
  await page.keyboard.press('Escape');

  const visitor = await browser.newPage({ viewport: { width: 900, height: 560 } });
  await join(visitor, link, '<b>Gil</b>');
  await expect(visitor.getByText('Waiting for Owner')).toBeVisible();
  expect(visitor.url()).not.toContain(link.split('/').at(-1));
  await expect(page.getByText('<b>Gil</b> has opened your invitation.')).toBeVisible();
  await button(page, 'Let in').click();
  await expectPicture(visitor, picture);
  await expect(bar(visitor)).toContainText('Owner is in control.');
  await expect(visitor.getByRole('link', { name: 'All machines' }).or(button(visitor, 'Invite'))).toHaveCount(
    0,
  );

  await expect(bar(page)).toContainText('You are in control.');
  await page.mouse.move(...(await spot(page, 200, 150)));
  await expectMark(visitor, 'arrow', 200, 150);
  await stopClock(page);
  await visitor.mouse.click(...(await spot(visitor, 600, 400)));
  await expectMark(page, 'ripple', 600, 400);
  await page.clock.resume();
  await visitor.keyboard.press('c');

  await button(visitor, 'Chat').click();
  await expect(visitor.getByLabel('Message', { exact: true })).toBeFocused();
  await visitor.keyboard.type('<i>There</i>\n');
  await button(page, 'Chat, unread').click();
  await expect(page.getByRole('log')).toContainText('<i>There</i>');

  await screenOf(page).focus();
  await page.keyboard.down('a');
  await expect.poll(() => keys).toContain(0x1e);
  await button(visitor, 'Request control').dblclick({ delay: 100 });
  await expectAccessible(visitor);
  await expect(button(page, 'Hand over')).toBeVisible();
  expect(sent).not.toContain(activeMessage.type);
  await page.getByLabel('Message', { exact: true }).fill('One moment');
  await expect.poll(() => sent).toContain(activeMessage.type);
  await button(page, 'Hand over').click();
  await expect(bar(visitor)).toContainText('You are in control.');
  await expect(visitor.locator('vrdp-console')).toBeFocused();
  await visitor.keyboard.press('b');
  await expect
    .poll(() => keys.filter((byte) => [0x1e, 0x30, 0x2e].includes(byte & 0x7f)))
    .toEqual([0x1e, 0x9e, 0x30, 0xb0]);
  await expect(page.getByText('View only')).toBeVisible();

  // The link is used up, but not for the browser that used it.
  await visitor.goto('about:blank');
  await visitor.goto(link);
  await button(visitor, 'Chat').click();
  await expect(visitor.getByRole('log')).toContainText('<i>There</i>');

  await button(page, 'People (2)').click();
  await expectAccessible(page);
  await button(page, 'Remove <b>Gil</b> (visitor)').click();
  await button(page, 'Remove').click();
  await expect(visitor.getByRole('alert')).toContainText(/removed you|withdrawn/);
  await expect(page.getByText('View only')).toHaveCount(0);
  await visitor.close();
});

test("one's own link makes a visitor of that tab alone, until it is revoked", async ({
  page,
  openConsole,
}) => {
  const { picture } = await openConsole();
  const link = await makeLink(page, 'view');
  await page.setViewportSize({ width: 390, height: 760 });
  await expect(button(page, 'More tools')).toBeVisible();
  await expect(page.getByLabel('Invitation link')).toBeVisible();
  const visitor = await page.context().newPage();
  await join(visitor, link, 'Me');
  await expectPicture(visitor, picture);
  await expect(visitor.getByText('View only')).toBeVisible();
  await expect(button(visitor, 'Request control')).toHaveCount(0);

  await expect(page.getByRole('list', { name: 'Invitations' })).toContainText('used by Me');
  await button(page, 'Revoke').click();
  await expect(visitor.getByRole('alert')).toContainText('withdrawn');
  await expect(visitor.getByText(/sign in/i)).toHaveCount(0);
  await expect(bar(page)).toHaveCount(0);
  await visitor.goto('about:blank');
  await visitor.goto(link);
  await expect(visitor.getByRole('alert')).toContainText('withdrawn');
});

test('a visitor waits while the inviter is elsewhere, loses no chat, and gains no control by it', async ({
  page,
  browser,
  openConsole,
}) => {
  const { picture } = await openConsole();
  const consoleUrl = page.url();
  const link = await makeLink(page, 'control');
  const visitor = await browser.newPage();
  await join(visitor, link, 'Gil');
  await expectPicture(visitor, picture);

  const message = visitor.getByLabel('Message', { exact: true });
  await button(visitor, 'Chat').click();
  await message.fill('Before');
  await button(visitor, 'Send').press('Enter');
  await expect(message).toBeFocused();
  await button(page, 'Chat, unread').waitFor();

  await page.goto('about:blank');
  await expect(visitor.getByText('only while they are at the machine')).toBeVisible({ timeout: 30_000 });
  await expect(button(visitor, 'USB')).toHaveCount(0);
  await message.fill('Meanwhile');
  await button(visitor, 'Send').click();
  await expect(message).toBeFocused();
  await expect(visitor.getByRole('log')).toHaveText(/Before.*Meanwhile.*Not sent yet/);
  await page.goto(consoleUrl);
  await expectPicture(visitor, picture);
  await button(page, 'Chat, unread').click();
  for (const each of [page, visitor])
    await expect(each.locator('.chat-line')).toHaveText([/Before$/, /Meanwhile$/]);
  await expect(visitor.getByText(/Not sent yet|Sending/)).toHaveCount(0);
  await expect(bar(visitor)).toContainText('Owner is in control.');
  await visitor.close();
});
