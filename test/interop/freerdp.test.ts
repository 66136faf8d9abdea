import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Framebuffer, rgb } from '../../protocol/screen/framebuffer.ts';
import { desktopPicture, drawn, photoPicture, seededRandom, wrongPixels } from '../support/pictures.ts';
import { findProgram, lacks } from '../support/programs.ts';
import { collect, startServer } from '../support/server.ts';

const SIZE = { width: 800, height: 600 };
const freerdp = findProgram('xfreerdp', 'xfreerdp3') ?? 'xfreerdp';

describe.skipIf(lacks(freerdp.split('/').at(-1), 'Xvfb', 'xdotool'))('FreeRDP as the client', () => {
  let folder = '';
  let xvfb: ChildProcess;
  let env = process.env;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'vrdp-web-xvfb-'));
    const screen = ['-screen', '0', `${SIZE.width}x${SIZE.height}x24`, '-fbdir', folder];
    xvfb = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-nocursor', '-noreset', '-r', ...screen]);
    const [display] = await once(xvfb.stdout, 'data');
    env = { ...process.env, HOME: folder, XDG_CONFIG_HOME: folder, DISPLAY: `:${String(display).trim()}` };
  });

  afterAll(async () => {
    xvfb.kill();
    await once(xvfb, 'close');
    rmSync(folder, { recursive: true });
  });

  /** Xvfb keeps its screen in an XWD file, which ends with the pixels as B, G, R, X. */
  function xScreen() {
    const bytes = readFileSync(join(folder, 'Xvfb_screen0')).subarray(-SIZE.width * SIZE.height * 4);
    return drawn(SIZE, (x, y) => {
      const at = (y * SIZE.width + x) * 4;
      return rgb(bytes[at + 2], bytes[at + 1], bytes[at]);
    });
  }

  const expectScreen = (picture, tolerance = 0) =>
    expect.poll(() => wrongPixels(xScreen(), picture, tolerance), { interval: 100 }).toBe(0);

  async function connect(picture, options = {}, args = []) {
    const server = await startServer({ credentials: { username: 'alice', password: 'secret' }, ...options });
    server.setMode(picture);
    const logon = [`/v:127.0.0.1:${server.port}`, '/u:alice', '/p:secret', '/cert:ignore'];
    const client = spawn(freerdp, [...logon, '/f', '/bpp:24', ...args], { env, stdio: 'ignore' });
    const exited = once(client, 'close');
    onTestFinished(async () => {
      client.kill('SIGKILL');
      await Promise.all([exited, server.close()]);
    });
    return { server, exited };
  }

  test.each([
    ['TLS', 1, { security: 'tls' }, [], 0],
    ['Standard Security', 2, { security: 'rdp' }, ['/sec:rdp'], 0],
    ['slow-path output', 3, {}, ['-fast-path'], 0],
    ['16 bpp', 4, {}, ['/bpp:16'], 7],
  ])('renders the picture and its changes with %s', async (_, seed, options, args, tolerance) => {
    const picture = desktopPicture(SIZE, seed);
    const { server } = await connect(picture, options, args);
    await expectScreen(picture, tolerance);

    const random = seededRandom(seed);
    const dither = (size) => drawn(size, (x, y) => ((x + y) % 2 && x % 41 ? rgb(200, 30, y) : rgb(0, 0, 0)));
    for (let i = 0; i < 30; i++) {
      const size = { width: 1 + random(300), height: 1 + random(200) };
      server.paint(i % 2 ? photoPicture(size, i) : dither(size), { x: random(500), y: random(400) });
    }
    await expectScreen(await server.screenshot(), tolerance);
  });

  test('centres a smaller guest on black, hints at its size, and maps the mouse', async () => {
    const { server } = await connect(desktopPicture(SIZE, 5));
    await expectScreen(desktopPicture(SIZE, 5));
    const [hints, mouse, keys] = ['modeHint', 'mouse', 'key'].map((event) => collect(server, event));

    const small = desktopPicture({ width: 640, height: 480 }, 6);
    const centred = new Framebuffer(SIZE);
    centred.draw(small, small.bounds, { x: 80, y: 60 });
    server.setMode(small);
    await expectScreen(centred);
    await expect.poll(() => hints).toContainEqual({ ...SIZE, monitor: 1 });

    await promisify(execFile)('xdotool', ['mousemove', '180', '260', 'click', '3', 'key', 'Delete'], { env });
    await expect.poll(() => mouse).toContainEqual({ x: 100, y: 200, buttons: 2 });
    await expect.poll(() => keys.slice(-4)).toEqual([0xe0, 0x53, 0xe0, 0xd3]);
  });

  test('plays a prepared animation, then leaves on an orderly close', async () => {
    const { server, exited } = await connect(desktopPicture(SIZE, 7));
    await expectScreen(desktopPicture(SIZE, 7));
    const steps = Array.from({ length: 10 }, (_, i) => ({
      at: i * 10,
      copies: [{ picture: 0, from: { x: i, y: 3 * i, width: 333, height: 201 }, to: { x: 40 * i, y: 17 } }],
    }));
    await (await server.prepare({ pictures: [desktopPicture(SIZE, 8)], steps })).play();
    await expectScreen(await server.screenshot());

    await server.close();
    await exited;
  });
});
