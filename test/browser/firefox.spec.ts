import puppeteer from 'puppeteer-core';
import { startFaultyLink } from '../support/faulty-link.ts';
import { pastedText, utf16 } from '../support/media.ts';
import { desktopPicture, photoPicture } from '../support/pictures.ts';
import { findProgram } from '../support/programs.ts';
import { collect } from '../support/server.ts';
import { test as base, expect, expectPicture, owning } from './fixtures.ts';
import { chord, click, placeOf, QUIET, watchInput } from './guest-input.ts';

const SIZE = { width: 640, height: 480 };
const SCREEN = 'vrdp-console >>> canvas[data-screen]';
const C_DOWN = 0x2e;
const executablePath = findProgram('firefox-esr', 'firefox');

const test = base.extend({ own: owning((thing) => thing) });
test.skip(!executablePath && !process.env.CI, 'needs Firefox');

/** Playwright asks for commands that Debian's Firefox lacks. Puppeteer drives it through WebDriver BiDi. */
const launchFirefox = () =>
  puppeteer.launch({
    browser: 'firefox',
    executablePath,
    defaultViewport: { width: 1280, height: 860 },
    // With no names to look up, it reaches nothing but the test's own addresses.
    extraPrefsFirefox: { 'network.dns.disabled': true },
    timeout: 0,
  });

test('the main path in Firefox', async ({ own, startServer, launchGateway }) => {
  const server = await startServer({ monitors: [SIZE] });
  const guest = watchInput(server);
  const [browser, gateway] = await Promise.all([
    own(launchFirefox()),
    launchGateway([`127.0.0.1:${server.port}`, ...QUIET]),
  ]);
  const link = await own(startFaultyLink(gateway.port));
  const [page] = await browser.pages();
  const errors = collect(page, 'pageerror');

  // As much of Playwright's locators as the shared helpers use.
  const screen = { evaluate: (...call) => page.$eval(SCREEN, ...call) };
  const shows = (picture) => expectPicture({ locator: () => screen }, picture);
  async function paint(picture) {
    server.paint(picture);
    await shows(picture);
  }
  async function press(...chords) {
    for (const keys of chords.map((each) => each.split('+'))) {
      for (const key of keys) await page.keyboard.down(key);
      for (const key of keys.toReversed()) await page.keyboard.up(key);
    }
  }

  await test.step('the picture is exact', async () => {
    await page.goto(gateway.link.replace(`:${gateway.port}`, `:${link.port}`));
    await page.waitForSelector(SCREEN);
    await paint(desktopPicture(SIZE));
    await paint(photoPicture(SIZE));
  });

  await test.step('buttons and the wheel', async () => {
    const { x, y } = await placeOf(screen, 133, 77);
    await page.mouse.move(Math.floor(x), Math.floor(y));
    for (const button of ['left', 'right']) {
      await page.mouse.down({ button });
      await page.mouse.up({ button });
    }
    await page.mouse.wheel({ deltaY: -120 });
    await guest.expectMouse(click(133, 77), click(133, 77, 2), '133,77:8');
  });

  await test.step('keys, with those that Firefox has a use for', async () => {
    const chords = ['KeyA', 'ShiftLeft+KeyB', 'Slash', 'Tab', 'AltLeft', 'F5', 'ControlLeft+KeyF', 'ArrowUp'];
    await press(...chords);
    await guest.expectKeys(...chords.map((each) => chord(...each.split('+'))));
  });

  await test.step('the clipboard, both ways, by its shortcuts', async () => {
    async function openField() {
      await page.locator('button[aria-label="Clipboard"]').click();
      const field = await page.waitForSelector('textarea', { visible: true });
      await field.click();
      return field;
    }
    const offers = collect(server, 'clipboardOffer');
    await (await openField()).type('hé €');
    await press('Control+a', 'Control+x', 'Escape');
    await page.click(SCREEN);
    await press('Control+v');
    await expect.poll(() => offers).toEqual([['text']]);
    expect(await pastedText(server)).toBe('hé €\0');

    server.on('key', (byte) => byte === C_DOWN && server.copy({ text: utf16('one\r\n𝄞 two') }));
    await press('Control+c');
    const field = await openField();
    await expect(async () => {
      await press('Control+a', 'Control+v');
      expect(await field.evaluate(({ value }) => value)).toBe('one\n𝄞 two');
    }).toPass({ timeout: 30_000 });
    await press('Escape');
  });

  await test.step('after a cut, it comes back by itself', async () => {
    link.inflict('drop');
    await paint(desktopPicture(SIZE));
    await page.click(SCREEN);
    guest.keys.length = 0;
    await press('KeyZ');
    await guest.expectKeys(chord('KeyZ'));
  });
  // Firefox reports a socket that was cut as an error of the page.
  expect(errors.filter(({ message }) => !message.includes(`ws://127.0.0.1:${link.port}/`))).toEqual([]);
});
