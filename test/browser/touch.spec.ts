import { desktopPicture } from '../support/pictures.ts';
import { collect } from '../support/server.ts';
import { expect, expectPicture, stopClock, test } from './fixtures.ts';
import { choose, chord, click, placeOf, QUIET, watchInput } from './guest-input.ts';

test.use({ hasTouch: true, isMobile: true, viewport: { width: 400, height: 760 } });

const SIZE = { width: 400, height: 300 };

/** Fingers on the guest's pixels, as they lie when this is called. */
async function fingersOn(page, screen) {
  const cdp = await page.context().newCDPSession(page);
  const origin = await placeOf(screen, 0, 0);
  const send = (type, points) =>
    cdp.send('Input.dispatchTouchEvent', {
      type,
      touchPoints: points.map(([x, y], id) => ({ id, x: origin.x + x, y: origin.y + y })),
    });
  return {
    down: (...points) => send('touchStart', points),
    move: (...points) => send('touchMove', points),
    up: () => send('touchEnd', []),
  };
}

test('fingers work the mouse and the view, or a real touch screen', async ({ page, openConsole }) => {
  // With the clock stopped, a slow machine cannot turn a tap into a long press.
  await page.clock.install();
  const { server, screen, element } = await openConsole({
    size: SIZE,
    server: { multitouch: true },
    args: QUIET,
  });
  await stopClock(page);
  const guest = watchInput(server);
  const touches = collect(server, 'touch');
  const fingers = await fingersOn(page, screen);

  await test.step('tap, long press and drag', async () => {
    await fingers.down([50, 60]);
    await fingers.up();
    await guest.expectMouse(click(50, 60));
    await fingers.down([150, 60]);
    await page.clock.runFor(600);
    await fingers.up();
    await guest.expectMouse(click(150, 60, 2));
    await fingers.down([20, 200]);
    await fingers.move([120, 250]);
    await fingers.up();
    await guest.expectMouse('20,200:1 120,250:0');
  });

  await test.step('two fingers scroll', async () => {
    await fingers.down([100, 200], [200, 200]);
    for (let y = 190; y >= 140; y -= 10) await fingers.move([100, y], [200, y]);
    await fingers.up();
    await expect.poll(() => guest.mouse.map(({ buttons }) => buttons).filter(Boolean)).toEqual([16]);
    guest.mouse.length = 0;
  });

  await test.step('a pinch zooms, and a tap is still exact', async () => {
    await fingers.down([150, 150], [250, 150]);
    for (let by = 10; by <= 100; by += 10) await fingers.move([150 - by, 150], [250 + by, 150]);
    await fingers.up();
    await expect.poll(() => element.evaluate(({ view }) => view.scale)).toBeCloseTo(3, 1);
    const place = await placeOf(screen, 200, 150);
    expect(Math.abs(place.x - 200)).toBeLessThan(12);
    await page.touchscreen.tap(place.x, place.y);
    await guest.expectMouse(click(200, 150));
  });

  await test.step('multitouch, also after mode changes', async () => {
    await page.clock.resume();
    await choose(page, 'View', 'Fit to window');
    await choose(page, 'View', 'Send touches to the guest');
    for (const height of [280, 290, 300]) {
      const picture = desktopPicture({ ...SIZE, height });
      server.setMode(picture);
      await expectPicture(page, picture);
    }
    await expect.poll(() => element.evaluate(({ pointer }) => pointer.touchOffered)).toBe(true);
    const contacts = (inContact, ...points) => points.map(([x, y], id) => ({ id, x, y, inContact }));
    await fingers.down([10, 20], [390, 280]);
    await fingers.move([40, 50], [300, 200]);
    await expect.poll(() => touches.at(-1)).toEqual(contacts(true, [40, 50], [300, 200]));
    await fingers.up();
    await expect
      .poll(() => touches.flat().filter(({ inContact }) => !inContact))
      .toEqual(contacts(false, [40, 50], [300, 200]));
    expect(guest.mouse).toEqual([]);
  });
});

test("a phone's keyboard types through the layout, with the bar's keys", async ({ page, openConsole }) => {
  const { server, screen } = await openConsole({ size: SIZE, args: QUIET });
  const guest = watchInput(server);
  const cdp = await page.context().newCDPSession(page);
  const key = (name) =>
    page.getByRole('toolbar', { name: 'On-screen keys' }).getByRole('button', { name, exact: true });

  await choose(page, 'Keyboard', "Guest's layout…");
  await page.getByLabel("Guest's keyboard layout").selectOption('French');
  await page.getByRole('button', { name: 'Done' }).tap();
  await choose(page, 'Keyboard', 'On-screen keys');
  await expect(page.getByLabel('Keys for the guest')).toBeFocused();

  await page.keyboard.insertText('aê');
  await guest.expectKeys(chord('KeyQ'), chord('BracketLeft'), chord('KeyE'));
  // Android composes a word, and then corrects it.
  await cdp.send('Input.imeSetComposition', { text: 'tge', selectionStart: 3, selectionEnd: 3 });
  await page.keyboard.insertText('the');
  const presses = (...keys) => keys.map((each) => chord(each));
  await guest.expectKeys(...presses('KeyT', 'KeyG', 'KeyE', 'Backspace', 'Backspace', 'KeyH', 'KeyE'));
  await page.keyboard.press('Enter');
  await page.keyboard.press('Backspace');
  await guest.expectKeys(...presses('Enter', 'Backspace'));
  await page.keyboard.insertText('😀');
  await expect(page.getByRole('alert')).toContainText('no keys for 😀');
  await page.getByRole('button', { name: 'Dismiss' }).tap();
  await key("Show the device's keyboard").tap();

  await key('Ctrl').tap();
  await page.keyboard.insertText('c');
  await guest.expectKeys(chord('ControlLeft', 'KeyC'));
  await key('Alt').tap();
  await key('Alt').tap();
  for (const name of ['Tab', 'Left', 'F12']) await key(name).tap();
  await guest.expectKeys('+AltLeft', ...presses('Tab', 'ArrowLeft', 'F12'));
  await screen.tap();
  await expect(page.getByLabel('Keys for the guest')).toBeFocused();
  await key('Close the on-screen keys').tap();
  await guest.expectKeys('-AltLeft');
});
