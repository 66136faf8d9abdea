import { join } from 'node:path';
import { screenOf } from '../browser/fixtures.ts';
import { choose, chord, fire, placeOf, tap } from '../browser/guest-input.ts';
import { expect, test } from './fixtures.ts';

const button = (page, name) => page.getByRole('button', { name, exact: true });
const stateOf = (page) => page.getByRole('status', { name: 'Connection' });
const sendText = (element, text) => element.evaluate(({ keyboard }, text) => keyboard.sendText(text), text);

/** Collects the lines that are typed at a terminal of the guest's, so that none of them is run. */
async function readTerminal(guest, device) {
  await guest.run(`stty -F ${device} sane -echo; (cat ${device} >>/tmp/typed &)`);
  /** Waits for so many lines, and forgets them. */
  async function lines(count = 1) {
    await guest.run(`until [ $(wc -l </tmp/typed) -ge ${count} ]; do sleep 0.2; done`);
    return (await guest.run('cat /tmp/typed; : >/tmp/typed')).split('\n');
  }
  return { lines };
}

async function readTextConsole(guest) {
  await guest.run('chvt 2');
  return readTerminal(guest, '/dev/tty2');
}

/** The kernel's name for a device whose own name has these words. */
const deviceOf = async (guest, name) =>
  `/dev/input/${/event\d+/.exec(await guest.run(`grep -l '${name}' /sys/class/input/event*/device/name`))}`;

/** Takes a device from the guest. The result waits for exactly these presses, releases and notches. */
async function evtest(guest, ...names) {
  for (const name of names) await guest.run(`(evtest --grab ${await deviceOf(guest, name)} >>/tmp/events &)`);
  await guest.run(
    `until [ $(grep -c ^Testing /tmp/events) = ${names.length} ]; do sleep 0.2; done; : >/tmp/events`,
  );
  const read = (kinds) => guest.run(`awk '/^Event.*${kinds}/ && $11 != 2 { print $9 $11 }' /tmp/events`);
  const actions = async () =>
    (await read('(EV_KEY|REL_WHEEL)'))
      .replace(/\((?:KEY|BTN)_(\w+)\),([01])/g, (_, name, down) => (down === '1' ? '+' : '-') + name)
      .replaceAll('\n', ' ');
  return {
    read,
    async expectEvents(...expected) {
      await expect.poll(actions).toBe(expected.join(' '));
      await guest.run(': >/tmp/events');
    },
  };
}

test('keys and pointer arrive as evtest sees them', async ({ page, openGuest }) => {
  const { guest, element } = await openGuest('console');
  const { read, expectEvents } = await evtest(guest, 'AT Translated', 'mouse integration', 'Explorer Mouse');
  const screen = screenOf(page);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key, { delay: 20 });
  };

  await test.step('keys by their place, with no click first', async () => {
    await press('a', 'Shift+Tab', 'F5', 'ControlRight', 'AltRight', 'ArrowLeft', 'MetaLeft');
    const singles = ['F5', 'RIGHTCTRL', 'RIGHTALT', 'LEFT', 'LEFTMETA'].map((key) => chord(key));
    await expectEvents(chord('A'), chord('LEFTSHIFT', 'TAB'), ...singles);
    await press('NumpadEnter', 'NumpadDivide', 'PrintScreen', 'Pause');
    await expectEvents(...['KPENTER', 'KPSLASH', 'SYSRQ', 'PAUSE'].map((key) => chord(key)));
    const national = { IntlBackslash: '102ND', IntlRo: 'RO', IntlYen: 'YEN', Convert: 'HENKAN' };
    await fire(screen, ...Object.keys(national).flatMap((code) => tap(code)));
    await expectEvents(...Object.values(national).map((key) => chord(key)));
  });

  await test.step("the menu's keys", async () => {
    await choose(page, 'Keyboard', 'Ctrl+Alt+Del');
    await expectEvents(chord('LEFTCTRL', 'LEFTALT', 'DELETE'));
    await choose(page, 'Keyboard', 'Ctrl+Alt+ F12');
    await expectEvents(chord('LEFTCTRL', 'LEFTALT', 'F12'));
    await choose(page, 'Keyboard', 'SysRq…');
    await page.getByLabel('Command').selectOption('S');
    await button(page, 'Send Alt+SysRq+S').click();
    await expectEvents(chord('LEFTALT', 'SYSRQ', 'S'));
    await button(page, 'Close').click();
  });

  await test.step('the pointer is at the pixel that it points to', async () => {
    const size = await screen.evaluate(({ width, height }) => [width, height]);
    for (const pixel of [
      [500, 300],
      [3, 7],
    ]) {
      const { x, y } = await placeOf(screen, ...pixel);
      await page.mouse.move(x, y);
      const position = async () => {
        const moves = await read('EV_ABS');
        const last = (axis) => Number([...moves.matchAll(new RegExp(`${axis}\\),(\\d+)`, 'g'))].at(-1)?.[1]);
        return ['X', 'Y'].map((axis, index) => Math.round((last(axis) * size[index]) / 0xffff));
      };
      await expect.poll(position).toEqual(pixel);
    }
  });

  await test.step('three buttons, the wheel, and a release as the focus goes', async () => {
    for (const name of ['left', 'right', 'middle']) {
      await page.mouse.down({ button: name });
      await page.mouse.up({ button: name });
      await expectEvents(chord(name.toUpperCase()));
    }
    await page.mouse.wheel(0, 120);
    await expectEvents('(REL_WHEEL),-1');
    await page.mouse.wheel(0, -120);
    await expectEvents('(REL_WHEEL),1');
    await page.keyboard.down('Alt');
    await expectEvents('+LEFTALT');
    await element.blur();
    await expectEvents('-LEFTALT');
  });
});

test('text and keys are right, whatever the locks were', async ({ page, openGuest }) => {
  const { guest, element } = await openGuest('console');
  const terminal = await readTextConsole(guest);
  const screen = screenOf(page);
  const text = 'abcdef GHIJKL 0123';

  for (const [caps, num] of [
    [true, true],
    [false, true],
    [true, false],
    [false, false],
  ]) {
    await test.step(`Caps Lock ${caps}, Num Lock ${num}`, async () => {
      // As if they had been toggled in another window. The keys come as fast as a network may bunch them.
      const locks = { modifierCapsLock: caps, modifierNumLock: num };
      const keys = ['KeyU', 'KeyP', ...(num ? ['Numpad1'] : []), 'Enter'];
      await fire(screen, ...keys.flatMap((code) => tap(code, locks)));
      expect(await sendText(element, `${text}\n`)).toBe(true);
      expect(await terminal.lines(2)).toEqual([(caps ? 'UP' : 'up') + (num ? '1' : ''), text]);
    });
  }

  await test.step('Caps Lock itself, between quick keys', async () => {
    const on = { modifierCapsLock: true };
    await fire(
      screen,
      ...tap('CapsLock'),
      ...tap('KeyH', on),
      ...tap('CapsLock'),
      ...tap('KeyI'),
      ...tap('Enter'),
    );
    expect(await terminal.lines()).toEqual(['Hi']);
  });
});

test("text arrives on the guest's layout", async ({ page, openGuest }) => {
  const { guest, element } = await openGuest('desktop');
  const texts = {
    us: 'Hello, {World} ~1',
    de: 'Grüße @Zoë: é|€y',
    fr: 'Où êtes-vous? 42 £',
    ru: 'Привет, Ёж №5',
  };
  // One keymap holds them all, since each takes the emulated processor seconds.
  await guest.run(`setxkbmap ${Object.keys(texts)} -option grp:menu_toggle`);
  await guest.run("kill -STOP $(ps -o pid,tty | awk '/136,0/ { print $1 }')");
  const terminal = await readTerminal(guest, '/dev/pts/0');
  const { x, y } = await placeOf(screenOf(page), 50, 50);
  await page.mouse.move(x, y);
  // X loads the keymap at the first key, and meanwhile the guest's kernel keeps only a few more.
  await sendText(element, '\n');
  await terminal.lines();

  for (const [index, [layout, text]] of Object.entries(texts).entries()) {
    await test.step(layout, async () => {
      await fire(
        screenOf(page),
        ...tap('ShiftLeft', { modifierCapsLock: index % 2 === 1, modifierNumLock: index > 1 }),
      );
      await choose(page, 'Keyboard', 'Type text…');
      await page.getByLabel("Guest's keyboard layout").selectOption(layout);
      await page.getByLabel('Text', { exact: true }).fill(`${text}\n`);
      await button(page, 'Type').click();
      expect(await terminal.lines()).toEqual([text]);
      await element.evaluate(({ keyboard }) => keyboard.sendKeys('ContextMenu'));
    });
  }
});

test('a pause, or a gateway that freezes or dies, loses nothing silently and leaves nothing down', async ({
  page,
  host,
  openGuest,
  launchGateway,
}) => {
  const args = ['--data-dir', join(host.home, 'gateway')];
  const { guest, gateway, element } = await openGuest('console', { args });
  const terminal = await readTextConsole(guest);
  const keyboard = await deviceOf(guest, 'AT Translated');
  const long = 'ABCDEFGHIJ'.repeat(300);
  const alert = (text) => page.getByRole('alert').filter({ hasText: text });
  const progress = () => element.evaluate(({ keyboard }) => keyboard.progress ?? 0);

  /** Resolves once part of a long text is in. */
  async function beginTyping() {
    await element.evaluate(({ keyboard }, text) => void keyboard.sendText(text), long);
    await expect.poll(progress).toBeGreaterThan(0);
  }
  /** Resolves with how many characters the page says that it has typed, at least and at most. */
  async function reported() {
    const notice = alert(`of ${long.length} characters`);
    const [, atMost, first, last = first] = /after (at most )?(\d+)(?: to (\d+))?/.exec(
      await notice.textContent(),
    );
    await notice.locator('..').getByRole('button').click();
    return [atMost ? 0 : Number(first), Number(last)];
  }
  /** `evtest --query` fails for a key that is down. */
  const expectShiftUp = () =>
    guest.run(`until evtest --query ${keyboard} EV_KEY KEY_LEFTSHIFT; do sleep 0.2; done`);
  async function endLine() {
    await page.keyboard.type('.\n');
    return (await terminal.lines())[0];
  }

  await test.step('paused from a shell a moment before', async () => {
    await host.manage('controlvm', guest.id, 'pause');
    expect(await sendText(element, long)).toBe(false);
    await expect(alert('The VM is paused')).toBeVisible();
    expect(await reported()).toEqual([0, 0]);
    await page.keyboard.type('lost');
    await button(page, 'Resume').click();
    await expect(page.locator('.vm-banner')).toBeHidden();
    expect(await sendText(element, 'on')).toBe(true);
    expect(await endLine()).toBe('on.');
  });

  await test.step('paused in the middle', async () => {
    await beginTyping();
    await host.manage('controlvm', guest.id, 'pause');
    const [, most] = await reported();
    await host.manage('controlvm', guest.id, 'resume');
    await expectShiftUp();
    expect(await sendText(element, '\n')).toBe(true);
    // The last key of those that VirtualBox kept may repeat until the gateway hears of the resumption.
    const arrived = (await terminal.lines())[0].replace(/(.)\1+$/, '$1');
    expect(arrived.length, arrived).toBeLessThanOrEqual(most);
    expect(arrived.slice(0, 16)).toBe(long.slice(0, 16));
  });

  for (const givesUp of [false, true]) {
    await test.step(`frozen, until the page ${givesUp ? 'gives up' : 'says so'}`, async () => {
      process.kill(gateway.pid, 'SIGSTOP');
      try {
        await page.keyboard.type('late\n');
        await expect(stateOf(page)).toHaveText('No answer');
        await expect(alert('Nothing has come from the gateway')).toBeVisible();
        await page.keyboard.type('later\n', { delay: 200 });
        if (givesUp) await expect(stateOf(page)).toHaveText('Reconnecting');
      } finally {
        process.kill(gateway.pid, 'SIGCONT');
      }
      await expect(stateOf(page)).toHaveText('Connected');
      await expect(alert('was held up')).toBeVisible();
      expect(await sendText(element, 'fresh')).toBe(true);
      expect(await endLine()).toBe('fresh.');
    });
  }

  await test.step('the VM itself frozen', async () => {
    const [, pid] = /pid=(\d+)/.exec(await host.run('ss', '-Hltp', `sport = ${guest.port}`));
    process.kill(Number(pid), 'SIGSTOP');
    try {
      await expect(alert('display has not answered')).toBeVisible();
      await page.keyboard.type('late\n');
      await expect(alert('Some input was dropped')).toBeVisible();
    } finally {
      process.kill(Number(pid), 'SIGCONT');
    }
    await expect(stateOf(page)).toHaveText('Connected');
    expect(await endLine()).toBe('.');
  });

  const launchAgain = () => launchGateway([...args, '--port', String(gateway.port)], { env: host.env });
  await test.step('killed while typing, and started again with a new token', async () => {
    await beginTyping();
    await gateway.close('SIGKILL');
    const [least, most] = await reported();
    const next = await launchAgain();
    await expect(stateOf(page)).toHaveText('Connected');
    await expectShiftUp();
    const arrived = (await endLine()).slice(0, -1);
    expect(arrived).toBe(long.slice(0, Math.min(most, Math.max(least, arrived.length))));

    await next.close();
    await expect(stateOf(page)).toHaveText('Reconnecting');
    await launchAgain();
    await expect(stateOf(page)).toHaveText('Connected');
    expect(await endLine()).toBe('.');
  });
});
