import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { rgb } from '../../protocol/screen/framebuffer.ts';
import { Button } from '../../protocol/screen/guest-input.ts';
import { drawn, wrongPixels } from './pictures.ts';
import { runProgram, scratchFolder } from './processes.ts';

export const X_PROGRAMS = ['Xvfb', 'xwd', 'xwud', 'xev', 'xdotool'];

/** An X server for one test, as the guest behind some other remote display server. */
export async function startXDisplay({ width, height }, server = 'Xvfb', args = []) {
  const size =
    server === 'Xvfb'
      ? ['-screen', '0', `${width}x${height}x24`]
      : ['-geometry', `${width}x${height}`, '-depth', '24'];
  // With `-r`, a key whose release comes late does not repeat.
  const child = runProgram(server, [
    '-displayfd',
    '1',
    '-nolisten',
    'tcp',
    '-noreset',
    '-r',
    ...size,
    ...args,
  ]);
  const [number] = await once(child.stdout, 'data');
  const folder = scratchFolder();
  const env = { ...process.env, HOME: folder, XDG_CONFIG_HOME: folder, DISPLAY: `:${String(number).trim()}` };
  const run = async (command, ...rest) =>
    (await promisify(execFile)(command, rest, { env, encoding: 'buffer', maxBuffer: 1 << 26 })).stdout;

  /** An XWD dump starts with big-endian fields, and ends with the pixels as B, G, R, X. */
  async function dump() {
    const file = await run('xwd', '-root', '-silent');
    const shown = { width: file.readUInt32BE(16), height: file.readUInt32BE(20) };
    return { file, shown, pixels: file.subarray(-shown.width * shown.height * 4) };
  }

  async function screenshot() {
    const { shown, pixels } = await dump();
    return drawn(shown, (x, y) => {
      const at = (y * shown.width + x) * 4;
      return rgb(pixels[at + 2], pixels[at + 1], pixels[at]);
    });
  }

  let pictures = 0;
  return {
    env,
    folder,
    run,
    screenshot,

    /** Looks anew each time, since X clients repaint at their own pace. */
    expectShownBy: (screen) =>
      expect.poll(async () => wrongPixels(await screenshot(), screen.framebuffer), { interval: 100 }).toBe(0),

    /** Covers the screen with a picture of its size. */
    async show(picture) {
      const { file, pixels } = await dump();
      const { bytes } = picture;
      for (let at = 0; at < bytes.length; at += 4) pixels.set([bytes[at + 2], bytes[at + 1], bytes[at]], at);
      const path = join(folder, `${++pictures}.xwd`);
      writeFileSync(path, file);
      runProgram('xwud', ['-in', path, '-noclick', '-vis', 'default', '-geometry', '+0+0'], { env });
      await expect.poll(async () => wrongPixels(await screenshot(), picture), { interval: 100 }).toBe(0);
    },

    /** Opens a window over the top left 200x200 pixels. Resolves with a function that lists the presses in it. */
    async watchInput() {
      const xev = runProgram('xev', ['-geometry', '200x200+0+0', '-bw', '0'], { env });
      await expect.poll(() => xev.output).toContain('Expose');
      const press = /(?:Key|Button)Press.*\n.*root:\((\d+,\d+)\).*\n.*?(?:keysym \w+, (\w+)|button (\d))/g;
      return () =>
        [...xev.output.matchAll(press)].map(([, at, key, button]) => key ?? `button ${button} at ${at}`);
    },
  };
}

/** Clicks, scrolls and types through a connection from `openScreen`. Resolves as `watchInput` does. */
export async function expectInputToArrive({ connection: { input } }, display) {
  const presses = await display.watchInput();
  for (const buttons of [0, Button.left, 0, Button.right, 0]) input.pointer({ x: 150, y: 120 }, buttons);
  input.wheel(-1);
  for (const key of [0x1e, 0xe053]) for (const down of [true, false]) input.key(key, down);
  await expect
    .poll(presses)
    .toEqual(['button 1 at 150,120', 'button 3 at 150,120', 'button 5 at 150,120', 'a', 'Delete']);
  return presses;
}
