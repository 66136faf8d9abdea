import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PacketSplitter } from '../../protocol/bytes/packet-splitter.ts';
import { toUtf16 } from '../../protocol/bytes/text.ts';
import { ClipboardChannel } from '../../protocol/clipboard/clipboard-channel.ts';
import { encodeDib } from '../../protocol/clipboard/dib.ts';
import { encodeText } from '../../protocol/clipboard/text.ts';
import { DisplayControl } from '../../protocol/rdp/channels/display-control.ts';
import { measureRdp, TPKT_VERSION } from '../../protocol/rdp/framing.ts';
import { md4 } from '../../protocol/rdp/nla/md4.ts';
import { desktopPicture } from '../support/pictures.ts';
import { expectListening, freePort, listen, runProgram } from '../support/processes.ts';
import { findProgram, lacks } from '../support/programs.ts';
import { openScreen, rdpSourceAt } from '../support/screen.ts';
import { createCertificate } from '../support/vrdp-server/certificate.ts';
import { expectInputToArrive, startXDisplay, X_PROGRAMS } from '../support/x-display.ts';

/** What the gateway asks of a server that lets it choose. */
const SIZE = { width: 1280, height: 800 };
const ALICE = { username: 'alice', password: 'sésame 🔑', domain: '' };
const shadow = findProgram('freerdp-shadow-cli3') ? 'freerdp-shadow-cli3' : 'freerdp-shadow-cli';

describe.skipIf(lacks('xrdp', 'Xtigervnc', ...X_PROGRAMS))('xrdp', () => {
  /** It shows a VNC server's display, which needs no system account. */
  async function startXrdp(settings = {}, channels = {}, request = {}) {
    const [vncPort, port] = [await freePort(), await freePort()];
    const vnc = ['-rfbport', `${vncPort}`, '-localhost', '-SecurityTypes', 'None'];
    const display = await startXDisplay(SIZE, 'Xtigervnc', vnc);
    const file = (name, text) => {
      writeFileSync(join(display.folder, name), text);
      return join(display.folder, name);
    };
    const { cert, key } = await createCertificate('xrdp');
    const sections = {
      Globals: {
        port: `tcp://127.0.0.1:${port}`,
        fork: true,
        certificate: file('cert.pem', cert),
        key_file: file('key.pem', key),
        security_layer: 'negotiate',
        crypt_level: 'high',
        autorun: 'display',
        allow_channels: true,
        bitmap_compression: true,
        new_cursors: true,
        use_fastpath: 'both',
        max_bpp: 32,
        ...settings,
      },
      Channels: channels,
      Logging: { LogFile: join(display.folder, 'xrdp.log'), LogLevel: 'INFO', EnableSyslog: false },
      display: {
        name: 'display',
        lib: 'libvnc.so',
        ip: '127.0.0.1',
        port: vncPort,
        username: 'na',
        password: 'na',
        ...(channels.cliprdr && { chansrvport: `DISPLAY(${display.env.DISPLAY.slice(1)})` }),
      },
    };
    const lines = Object.entries(sections).flatMap(([name, values]) => [
      `[${name}]`,
      ...Object.entries(values).map((entry) => entry.join('=')),
    ]);
    if (channels.cliprdr) {
      // In a real home it would mount a folder, which outlasts it.
      const env = { ...display.env, HOME: '/dev/null', XDG_DATA_HOME: display.folder };
      runProgram(findProgram('xrdp-chansrv'), [], { env });
      // xrdp goes on without it if it is late.
      const socket = `xrdp_chansrv_socket_${display.env.DISPLAY.slice(1)}\n`;
      await expect.poll(() => readFileSync('/proc/net/unix', 'utf8')).toContain(socket);
    }
    runProgram(findProgram('xrdp'), ['--nodaemon', '--config', file('xrdp.ini', lines.join('\n'))]);
    await Promise.all([expectListening(port), display.show(desktopPicture(SIZE))]);
    const log = () => readFileSync(sections.Logging.LogFile, 'utf8');
    return { display, log, screen: await openScreen(rdpSourceAt(port), { credentials: ALICE, ...request }) };
  }

  it('shows the X display over TLS, takes input, and is not taken for VirtualBox', async () => {
    const { display, screen } = await startXrdp();
    expect(screen.connection.security).toBe('tls');
    await screen.shows(desktopPicture(SIZE));
    await display.show(desktopPicture(SIZE, 1));
    await screen.shows(desktopPicture(SIZE, 1));
    const presses = await expectInputToArrive(screen, display);
    expect(screen.connection.unicodeInput).toBe(true);
    screen.connection.input.character('z');
    await expect.poll(() => presses().at(-1)).toBe('z');
    expect(screen.pointers.length).toBeGreaterThan(0);
  });

  it.each([
    ['Standard Security', { security_layer: 'rdp' }, 0],
    ['24 bpp on the slow path', { max_bpp: 24, use_fastpath: 'none' }, 0],
    ['16 bpp', { max_bpp: 16 }, 7],
    ['15 bpp without compression', { max_bpp: 15, bitmap_compression: false }, 7],
    ['8 bpp', { max_bpp: 8 }, 63],
  ])('shows it with %s', async (_, settings, tolerance) => {
    const { screen } = await startXrdp(settings);
    expect(screen.connection.security).toBe(settings.security_layer ? 'standard' : 'tls');
    await screen.shows(desktopPicture(SIZE), tolerance);
  });

  it.each([
    ['through Display Control', true, 1],
    ['by reconnecting', false, 2],
  ])('resizes the desktop %s', async (_, drdynvc, connections) => {
    const opened = vi.spyOn(DisplayControl.prototype, 'opened');
    onTestFinished(() => opened.mockRestore());
    const { display, screen, log } = await startXrdp({}, { drdynvc });
    await screen.shows(desktopPicture(SIZE));
    // The channel may come after the picture, and a size that is asked for before it takes a new connection.
    if (drdynvc) await expect.poll(() => opened.mock.contexts[0]?.ready).toBe(true);
    await screen.connection.requestSize({ width: 1000, height: 700 });
    await expect.poll(async () => (await display.screenshot()).width).toBe(1000);
    await display.expectShownBy(screen);
    expect(log().match(/TLS connection established/g)).toHaveLength(connections);
  });

  // Its channel server has a fixed folder under /run.
  it.skipIf(lacks('xclip') || process.getuid() !== 0)(
    'pastes whole images and texts, of one chunk or many',
    async () => {
      const channel = new ClipboardChannel();
      const greeted = new Promise((resolve) => channel.onGreeted(resolve));
      const { display } = await startXrdp({}, { cliprdr: true }, { staticChannels: [channel] });
      await greeted;
      // Now and then a paste gets the offer before, or no answer. A person would copy again.
      async function expectPasted(format, data, target, check) {
        const stop = channel.onRequested(() => channel.respond(format, data));
        const paste = async () => {
          channel.announce([format]);
          await sleep(300);
          return display.run('timeout', '3', 'xclip', '-o', '-selection', 'clipboard', '-t', target);
        };
        await expect.poll(paste).toSatisfy(check);
        stop();
      }

      for (const side of [8, 200]) {
        const size = { width: side, height: side };
        const dib = encodeDib(size, desktopPicture(SIZE).bytes);
        await expectPasted('image', dib, 'image/bmp', (bmp) => bmp.subarray(14, 14 + dib.length).equals(dib));
      }
      const expectText = (text, check) =>
        expectPasted('text', encodeText(text), 'UTF8_STRING', (bytes) => check(String(bytes)));
      // Before 0.10 a text cannot have an emoji.
      await expectText('Grüße 🔑 €', (pasted) => /^Grüße (🔑|\ufffd) €$/u.test(pasted));
      const long = 'Grüße € '.repeat(1000);
      await expectText(long, (pasted) => pasted === long);
    },
  );
});

describe.skipIf(lacks(shadow, ...X_PROGRAMS))("FreeRDP's shadow server", () => {
  async function startShadow(...security) {
    const [display, port] = await Promise.all([startXDisplay(SIZE, 'Xvfb', ['-nocursor']), freePort()]);
    const accounts = join(display.folder, 'SAM');
    const hash = Buffer.from(md4(toUtf16(ALICE.password))).toString('hex');
    writeFileSync(accounts, `alice:::${hash}:::\nbob:OFFICE::${hash}:::\n`);
    await display.show(desktopPicture(SIZE));
    const args = [`/port:${port}`, '/bind-address:127.0.0.1', ...security, `/sam-file:${accounts}`];
    runProgram(shadow, args, { env: display.env });
    await expectListening(port);
    return { display, port, source: rdpSourceAt(port) };
  }

  it.each(['/sec:nla', '/sec:rdp -auth'])(
    'shows the X display and takes input, with %s',
    async (security) => {
      const { display, source } = await startShadow(...security.split(' '));
      const screen = await openScreen(source, { credentials: ALICE });
      expect(screen.failure).toBeUndefined();
      await screen.shows(desktopPicture(SIZE));
      await expectInputToArrive(screen, display);
      await display.expectShownBy(screen);
    },
  );

  it('refuses a missing or wrong password, and takes a domain in the user name', async () => {
    const { source } = await startShadow('/sec:nla');
    expect((await openScreen(source)).failure.code).toBe('logon-refused');
    const wrong = await openScreen(source, { credentials: { ...ALICE, password: 'guess' } });
    expect(wrong.failure.code).toBe('logon-refused');
    const bob = await openScreen(source, { credentials: { ...ALICE, username: 'OFFICE\\bob' } });
    await bob.shows(desktopPicture(SIZE));
  });

  it('takes a close before any picture for a refused logon, which is not retried', async () => {
    const { port } = await startShadow('/sec:rdp', '-auth');
    const cutAtFirstUpdate = await listen((client) => {
      const server = connect(port, '127.0.0.1').on('error', () => {});
      const pass = (packet) =>
        packet[0] === TPKT_VERSION ? client.write(Buffer.from(packet)) : client.end();
      const packets = new PacketSplitter(measureRdp, pass);
      client.pipe(server).on('data', (chunk) => packets.push(chunk));
    });
    const screen = await openScreen(rdpSourceAt(cutAtFirstUpdate));
    expect(screen.connection).toBeDefined();
    await expect.poll(() => screen.failure?.code).toBe('logon-refused');
  });
});
