import { expect, expectPicture, test } from './fixtures.ts';
import { choose, chord, fire, QUIET, tap, watchInput } from './guest-input.ts';

const SMALL = { size: { width: 320, height: 200 }, args: QUIET };

test('keys never stick', async ({ page, openConsole }) => {
  const { server, screen } = await openConsole(SMALL);
  const guest = watchInput(server);
  const { keyboard } = page;

  await test.step('a dead key, which Chromium on Linux never reports coming up', async () => {
    await fire(screen, ['+Equal', { key: 'Dead' }]);
    await guest.expectKeys(chord('Equal'));
  });

  await test.step('Ctrl+Alt+Home leaves for the toolbar', async () => {
    await expect(page.getByRole('button', { name: 'Keyboard', exact: true })).toBeEnabled();
    await keyboard.press('Control+Alt+Home');
    await guest.expectKeys(chord('ControlLeft', 'AltLeft'));
    await expect(page.getByRole('button', { name: 'Keyboard', exact: true })).toBeFocused();
  });

  const hideTab = () => {
    Object.defineProperty(document, 'hidden', { value: true, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'));
    delete document.hidden;
  };
  for (const [name, lose] of Object.entries({
    'when the window loses the focus': () => page.evaluate(() => window.dispatchEvent(new Event('blur'))),
    'on a hidden tab': () => page.evaluate(hideTab),
    'by the gateway, when the socket drops': () => page.close(),
  })) {
    await test.step(`keys are released ${name}`, async () => {
      await screen.focus();
      await fire(screen, ['+AltLeft', { altKey: true }], ['+KeyW', { altKey: true }]);
      await guest.expectKeys('+AltLeft +KeyW');
      await lose();
      await guest.expectKeys('-KeyW -AltLeft');
    });
  }
});

test("Windows's and macOS's ways of reporting keys are undone", async ({ page, openConsole }) => {
  const { server, screen, picture } = await openConsole(SMALL);
  const guest = watchInput(server);
  const cdp = await page.context().newCDPSession(page);
  const become = async (platform) => {
    await cdp.send('Emulation.setUserAgentOverride', { userAgent: 'Mozilla/5.0', platform });
    await page.reload();
    await expectPicture(page, picture);
  };

  await become('Win32');
  const control = ['+ControlLeft', { key: 'Control', ctrlKey: true }];
  const both = { ctrlKey: true, altKey: true };
  const altGr = { modifierAltGraph: true, ...both };
  await fire(screen, control, ['+AltRight', { key: 'AltGraph', ...altGr }], ...tap('KeyQ', altGr));
  await fire(screen, ['-ControlLeft', { modifierAltGraph: true }], ['-AltRight']);
  await guest.expectKeys(chord('AltRight', 'KeyQ'));

  await page.keyboard.press('ControlLeft+AltLeft+t');
  await guest.expectKeys(chord('ControlLeft', 'AltLeft', 'KeyT'));
  await page.keyboard.press('ControlLeft+AltRight+t');
  await guest.expectKeys(chord('ControlLeft', 'AltRight', 'KeyT'));
  await fire(screen, control);
  await guest.expectKeys('+ControlLeft');
  await fire(screen, ['-ControlLeft'], ['-PrintScreen']);
  await guest.expectKeys('-ControlLeft', chord('PrintScreen'));

  await become('MacIntel');
  await fire(screen, ['+MetaLeft', { metaKey: true }], ['+KeyA', { metaKey: true }]);
  await guest.expectKeys('+ControlLeft', chord('KeyA'));
  await fire(screen, ['-MetaLeft'], ['+KeyB'], ['+MetaRight', { metaKey: true }], ['-MetaRight']);
  await guest.expectKeys('-ControlLeft +KeyB', chord('MetaRight'), '-KeyB');
  await fire(screen, ['+CapsLock', { modifierCapsLock: true }], ['-CapsLock']);
  await guest.expectKeys(chord('CapsLock'), chord('CapsLock'));
});

test("full screen captures the browser's own keys", async ({ page, openConsole }) => {
  const { server } = await openConsole(SMALL);
  const guest = watchInput(server);

  await page.evaluate(() => {
    window.calls = [];
    for (const name of ['lock', 'unlock']) {
      const original = navigator.keyboard[name].bind(navigator.keyboard);
      navigator.keyboard[name] = () => window.calls.push(name) && original();
    }
  });
  await page.getByRole('button', { name: 'Full screen' }).click();
  await expect.poll(() => page.evaluate(() => window.calls)).toEqual(['lock']);
  await page.keyboard.press('Escape');
  await guest.expectKeys(chord('Escape'));
  await page.getByRole('button', { name: 'Exit full screen' }).click();
  await expect.poll(() => page.evaluate(() => window.calls.at(-1))).toBe('unlock');
});

test('Type text checks the layout, remembers it, and says how far a stopped text got', async ({
  page,
  openConsole,
}) => {
  const { server, picture, gateway, element } = await openConsole(SMALL);
  const guest = watchInput(server);
  const text = page.getByLabel('Text', { exact: true });
  const layout = page.getByLabel("Guest's keyboard layout");
  const type = page.getByRole('button', { name: 'Type', exact: true });

  await choose(page, 'Keyboard', 'Type text…');
  await text.fill('Zé@');
  await expect(page.getByRole('alert')).toContainText('English (US) layout has no keys for é');
  await expect(type).toBeDisabled();
  await layout.selectOption('German');
  await page.getByRole('switch', { name: 'Hide the text' }).click();
  await expect(text).toHaveAttribute('type', 'password');
  await page.getByRole('switch', { name: 'Press Enter at the end' }).click();
  await type.click();
  await expect.poll(() => guest.strokes().at(-1)).toBe('-Enter');
  guest.keys.length = 0;

  await page.reload();
  await expectPicture(page, picture);
  await choose(page, 'Keyboard', 'Type text…');
  await expect(layout).toHaveValue('de');
  await text.fill('Secret'.repeat(3000));
  await type.click();
  await expect(page.getByRole('progressbar', { name: 'Typing' })).toBeVisible();
  await expect.poll(() => guest.keys.length).toBeGreaterThan(50);
  await page.keyboard.press('x');
  await element.evaluate(({ keyboard }) => keyboard.toggleSticky('ControlLeft'));
  await page.getByRole('button', { name: 'Stop' }).click();
  const notice = await page.getByText('Typing was stopped').textContent();
  await page.keyboard.press('F1');
  await expect.poll(() => guest.strokes().at(-1)).toBe('-F1');

  const strokes = guest.strokes().slice(0, -2);
  const marked = (sign) => strokes.filter((each) => each[0] === sign).map((each) => each.slice(1));
  const letters = marked('+').filter((key) => key !== 'ShiftLeft');
  expect(letters).toEqual([...'SECRET'.repeat(3000).slice(0, letters.length)].map((each) => `Key${each}`));
  expect(notice).toContain(`after ${letters.length} of 18000 characters`);
  expect(marked('-').sort()).toEqual(marked('+').sort());
  expect(gateway.log() + (await page.evaluate(() => JSON.stringify(localStorage)))).not.toContain('Secret');
  await choose(page, 'Keyboard', 'Type text…');
  await expect(text).toHaveValue('Secret'.repeat(3000));
});
