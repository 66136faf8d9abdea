import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ChordPlayer } from '../../gateway/channels/input/chord-player.ts';
import { GuestDevices } from '../../gateway/channels/input/guest-devices.ts';
import { des } from '../../gateway/sources/vnc/vnc-socket.ts';
import { VncSource } from '../../gateway/sources/vnc/vnc-source.ts';
import { Layout } from '../../protocol/keyboard/layout.ts';
import { SCANCODES } from '../../protocol/keyboard/scancodes.ts';
import { rgb } from '../../protocol/screen/framebuffer.ts';
import { runGateway } from '../support/in-process.ts';
import { person } from '../support/people.ts';
import { watchPicture } from '../support/picture-viewer.ts';
import { desktopPicture, drawn, wrongPixels } from '../support/pictures.ts';
import { expectListening, freePort, runProgram, scratchFolder } from '../support/processes.ts';
import { lacks } from '../support/programs.ts';
import { openScreen, rdpSourceAt, serverAt } from '../support/screen.ts';
import { openViewer } from '../support/viewer.ts';
import { expectInputToArrive, startXDisplay, X_PROGRAMS } from '../support/x-display.ts';

const SIZE = { width: 803, height: 601 };
const credentials = { username: '', password: 'sesame', domain: '' };

describe.skipIf(lacks('Xtigervnc', 'setxkbmap', ...X_PROGRAMS))('TigerVNC', () => {
  async function startTigerVnc(...more) {
    // A VNC password file is the password under a key that every VNC shares.
    const passwordFile = join(scratchFolder(), 'passwd');
    writeFileSync(passwordFile, des(Buffer.from('e84ad660c4721ae0', 'hex'), Buffer.from('sesame\0\0')));
    const port = await freePort();
    const args = ['-rfbport', `${port}`, '-localhost', '-SecurityTypes', 'VncAuth', '-rfbauth', passwordFile];
    const display = await startXDisplay(SIZE, 'Xtigervnc', [...args, ...more]);
    await display.show(desktopPicture(SIZE));
    return { display, port };
  }

  it('shows the X display, takes input, follows a moved window, and resizes', async () => {
    const { display, port } = await startTigerVnc();
    const screen = await openScreen(new VncSource(serverAt(port)), { credentials });
    const { input } = screen.connection;
    const presses = await expectInputToArrive(screen, display);

    input.syncLocks({ caps: true, num: true, scroll: false });
    for (const key of [SCANCODES.KeyB, SCANCODES.Numpad7])
      for (const down of [true, false]) input.key(key, down);
    for (const key of [SCANCODES.ShiftLeft, SCANCODES.Digit1]) input.key(key, true);
    await expect.poll(() => presses().slice(-4)).toEqual(['B', 'KP_7', 'Shift_L', 'exclam']);
    for (const key of [SCANCODES.ShiftLeft, SCANCODES.Digit1]) input.key(key, false);
    expect(screen.pointers.length).toBeGreaterThan(0);

    // The top window: for a partly covered one, TigerVNC 1.12 sends a copy from twice as far away.
    await display.expectShownBy(screen);
    await display.run('xdotool', 'search', '--name', 'Event Tester', 'windowmove', '--sync', '37', '11');
    await display.expectShownBy(screen);
    await screen.connection.requestSize({ width: 640, height: 480 });
    await expect.poll(async () => (await display.screenshot()).width).toBe(640);
    await display.expectShownBy(screen);
  });

  it.each([
    ['by their characters', []],
    ['by their places', ['-RawKeyboard']],
  ])('types on a German desktop when it takes keys %s', async (_, args) => {
    const { display, port } = await startTigerVnc(...args, '-AcceptSetDesktopSize=0');
    await display.run('setxkbmap', 'de');
    const screen = await openScreen(new VncSource(serverAt(port)), { credentials });
    const { input, unicodeInput } = screen.connection;
    const presses = await display.watchInput();
    input.pointer({ x: 10, y: 10 }, 0);
    await display.expectShownBy(screen);

    const strokes = new Layout('de', unicodeInput).spell('zY"ß@€|é-Ж');
    new ChordPlayer(new GuestDevices(input), () => {}).play(strokes, { text: true, layout: 'de' });
    const keys = () => presses().filter((key) => !/Shift|Lock|eacute/.test(key));
    await expect
      .poll(() => keys().join(' '))
      .toBe('z Y quotedbl ssharp at EuroSign bar dead_acute e minus Cyrillic_ZHE');
    await expect(screen.connection.requestSize({ width: 640, height: 480 })).rejects.toThrow(
      'refused that size',
    );
  });

  it('is relayed as a vnc:// target, and locks nobody out however often its page is opened', async () => {
    const { port } = await startTigerVnc();
    const gateway = await runGateway({ targets: { tiger: `vnc://127.0.0.1:${port}` } });
    onTestFinished(gateway.close);
    const reload = async () => {
      const failures = [];
      while (failures.length < 6) failures.push((await openViewer(gateway)).failure);
      return failures.map(({ params, passwordOnly }) => passwordOnly && params.cause);
    };
    expect(await reload()).toEqual(Array(6).fill('vnc-wanted'));
    await gateway.fetch('/api/machines/tiger/credentials', { method: 'PUT', json: { password: 'old' } });
    expect(await reload()).toEqual(['vnc', ...Array(5).fill('held-back')]);

    const shown = watchPicture(await openViewer(gateway, { credentials }));
    await expect.poll(() => wrongPixels(shown.picture, desktopPicture(SIZE))).toBe(0);
    const second = await openViewer(await person(gateway, 'second', { '*': ['viewer'] }));
    expect(second.failure).toMatchObject({ params: { cause: 'shared' }, passwordOnly: true });
  });

  it('says why it turns a client away, and is named when taken for an RDP server', async () => {
    const { port } = await startTigerVnc('-QueryConnect');
    expect((await openScreen(new VncSource(serverAt(port)), { credentials })).failure).toMatchObject({
      code: 'not-allowed',
      params: { reason: 'Unable to query the local user to accept the connection' },
    });
    expect((await openScreen(rdpSourceAt(port))).failure.nextStep).toContain(`vnc://127.0.0.1:${port}`);
  });
});

describe.skipIf(lacks('qemu-system-i386'))("QEMU's VNC display", () => {
  it('shows a guest as it boots, and gives it keys', async () => {
    const [port, folder] = [await freePort(), scratchFolder()];
    const options = '-accel tcg -m 16 -nodefaults -vga std -S -monitor stdio -boot menu=on,splash-time=65000';
    const serial = join(folder, 'serial');
    const vnc = ['-vnc', `127.0.0.1:${port - 5900}`];
    const firmwareLog = ['-debugcon', `file:${serial}`, '-global', 'isa-debugcon.iobase=0x402'];
    const qemu = runProgram('qemu-system-i386', [...options.split(' '), ...vnc, ...firmwareLog]);
    await expectListening(port);
    const screen = await openScreen(new VncSource(serverAt(port)));

    expect(screen.connection.unicodeInput).toBe(false);
    qemu.stdin.write('cont\n');
    await expect.poll(() => readFileSync(serial, 'latin1')).toContain('Press ESC for boot menu');
    await expect
      .poll(
        () => {
          for (const down of [true, false]) screen.connection.input.key(SCANCODES.Escape, down);
          return readFileSync(serial, 'latin1');
        },
        { interval: 300 },
      )
      .toContain('Select boot device');

    // The text cursor goes on blinking, so a screen dump matches only half of the time.
    const dump = join(folder, 'screen.ppm');
    const wrongAgainstDump = async () => {
      writeFileSync(dump, '');
      qemu.stdin.write(`screendump ${dump}\n`);
      await expect.poll(() => readFileSync(dump).length).toBeGreaterThan(720 * 400 * 3);
      const bytes = readFileSync(dump).subarray(-720 * 400 * 3);
      const truth = drawn({ width: 720, height: 400 }, (x, y) => {
        const at = (y * 720 + x) * 3;
        return rgb(bytes[at], bytes[at + 1], bytes[at + 2]);
      });
      return wrongPixels(screen.framebuffer, truth);
    };
    await expect.poll(wrongAgainstDump).toBe(0);
    expect(new Set(screen.framebuffer.pixels).size).toBeGreaterThan(1);
  });
});
