import { SCANCODES } from '../../protocol/keyboard/scancodes.ts';
import { collect } from '../support/server.ts';
import { expect } from './fixtures.ts';

/** Otherwise the gateway repeats the pointer's position, to hold the server at its fast flush. */
export const QUIET = ['--no-fast-updates'];

const OFTEN = { intervals: [10, 20, 50] };
const NAMES = new Map(Object.entries(SCANCODES).map(([name, scancode]) => [scancode, name]));

function strokesOf(bytes) {
  return bytes.flatMap((byte, index) => {
    if (byte === 0xe0 || byte === 0xe1) return [];
    const prefix = bytes[index - 1] === 0xe0 || bytes[index - 1] === 0xe1 ? bytes[index - 1] : 0;
    return `${byte & 0x80 ? '-' : '+'}${NAMES.get((prefix << 8) | (byte & 0x7f))}`;
  });
}

/** Down in this order, and up in the opposite one. */
export const chord = (...keys) =>
  [...keys.map((key) => `+${key}`), ...keys.toReversed().map((key) => `-${key}`)].join(' ');

/** What reaches a server. Each `expect…` waits for exactly this since the last one, and then forgets it. */
export function watchInput(server) {
  const keys = collect(server, 'key');
  const mouse = collect(server, 'mouse');
  const take = async (seen, describe, expected) => {
    await expect.poll(() => describe(seen), OFTEN).toBe(expected.join(' '));
    seen.length = 0;
  };
  const hex = (bytes) => bytes.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
  /** `X,Y:BUTTONS` for each wheel notch and change of buttons; mere moves are left out. */
  const actions = (events) =>
    events
      .filter(({ buttons }, index) => buttons >= 8 || buttons !== ((events[index - 1]?.buttons ?? 0) & 7))
      .map(({ x, y, buttons }) => `${x},${y}:${buttons}`)
      .join(' ');

  return {
    keys,
    mouse,
    locks: collect(server, 'locks'),
    strokes: () => strokesOf(keys),
    expectBytes: (...expected) => take(keys, hex, expected),
    expectKeys: (...expected) => take(keys, (bytes) => strokesOf(bytes).join(' '), expected),
    expectMouse: (...expected) => take(mouse, actions, expected),
  };
}

export const click = (x, y, button = 1) => `${x},${y}:${button} ${x},${y}:0`;

/** Chooses an item of one of the toolbar's menus. */
export async function choose(page, menu, item) {
  await page.getByRole('button', { name: menu, exact: true }).click();
  const named = (role) => page.getByRole(role, { name: item, exact: true });
  await named('menuitem').or(named('menuitemradio')).or(named('menuitemcheckbox')).click();
}

/** Where the middle of a guest's pixel is in the window. */
export const placeOf = (screen, x, y) =>
  screen.evaluate(
    (canvas, [x, y]) => {
      const box = canvas.getBoundingClientRect();
      return {
        x: box.left + ((x + 0.5) * box.width) / canvas.width,
        y: box.top + ((y + 0.5) * box.height) / canvas.height,
      };
    },
    [x, y],
  );

/** Events as another system's browser would fire them, all in one task: `['+KeyA', { key: 'a' }]`. */
export const fire = (screen, ...strokes) =>
  screen.evaluate((canvas, strokes) => {
    for (const [stroke, init] of strokes) {
      const options = { code: stroke.slice(1), bubbles: true, composed: true, cancelable: true, ...init };
      canvas.dispatchEvent(new KeyboardEvent(stroke[0] === '+' ? 'keydown' : 'keyup', options));
    }
  }, strokes);

export const tap = (code, init) => [
  [`+${code}`, init],
  [`-${code}`, init],
];
