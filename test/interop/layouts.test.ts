import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Layout, listLayouts } from '../../protocol/keyboard/layout.ts';
import { ACCENTS, LAYOUTS } from '../../protocol/keyboard/layout-tables.ts';
import { lacks } from '../support/programs.ts';
import { xKeycode, xkbNames } from '../support/xkb.ts';

describe.skipIf(lacks('Xvfb', 'setxkbmap', 'xdotool', 'xev'))('on a real X server', () => {
  let xvfb;
  let env;
  const run = (program, ...args) => promisify(execFile)(program, args, { env });

  beforeAll(async () => {
    xvfb = spawn('Xvfb', [
      '-displayfd',
      '1',
      '-noreset',
      '-r',
      '-nolisten',
      'tcp',
      '-screen',
      '0',
      '200x200x24',
    ]);
    const [display] = await once(xvfb.stdout, 'data');
    env = { ...process.env, DISPLAY: `:${String(display).trim()}`, LC_ALL: 'C.UTF-8', XMODIFIERS: '' };
    // X makes its keyboard for injected keys at their first use, with the default layout.
    await run('xdotool', 'key', String(xKeycode('ShiftLeft')));
  });

  afterAll(() => xvfb.kill());

  /** What a program reads from these chords, after the server's layout and Xlib's dead keys. */
  async function typed(chords) {
    const xev = spawn('xev', ['-geometry', '200x200+0+0', '-event', 'keyboard', '-event', 'expose'], { env });
    let output = '';
    xev.stdout.setEncoding('latin1').on('data', (text) => {
      output += text;
    });
    const prints = async (word) => {
      while (!output.includes(word)) await once(xev.stdout, 'data');
    };
    try {
      await prints('Expose');
      const strokes = [...chords, ['F12']].flatMap((chord) => [
        ...chord.flatMap((key) => ['keydown', '--delay', '0', String(xKeycode(key))]),
        ...chord.toReversed().flatMap((key) => ['keyup', '--delay', '0', String(xKeycode(key))]),
      ]);
      await run('xdotool', ...strokes);
      await prints('F12');
    } finally {
      xev.kill();
    }
    const presses = output.slice(0, output.indexOf('F12')).split(/^(?=Key\w+ event)/m);
    const hex = presses
      .filter((event) => event.includes('XFilterEvent returns: False'))
      .map((event) => /XmbLookupString gives \d+ bytes: \(([^)]*)\)/.exec(event)?.[1] ?? '');
    return Buffer.from(hex.join('').replaceAll(' ', ''), 'hex').toString();
  }

  test.each(listLayouts())('$name types every character that it claims', async ({ id }) => {
    const layout = new Layout(id);
    const candidates = new Set([...LAYOUTS[id].levels, ...Object.values(ACCENTS)].join(''));
    const text = [...candidates].filter((character) => layout.untypable(character).length === 0).join('');
    expect(text.length).toBeGreaterThan(90);

    const names = xkbNames(id);
    await run('setxkbmap', '-layout', names.layout, '-variant', names.variant);
    expect(await typed(layout.spell(text))).toBe(text);
  });
});
