import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { KnownServers } from '../../../gateway/sources/known-servers.ts';
import { HANDSHAKE_TIMEOUT_MS } from '../../../gateway/sources/server-socket.ts';
import { checkWithoutTls } from '../../../gateway/sources/trust.ts';
import { Pins } from '../../../gateway/store/pins.ts';
import { openStore } from '../../../gateway/store/store.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { STALL_MS } from '../../../protocol/relay/liveness.ts';
import { Button } from '../../../protocol/screen/guest-input.ts';
import { desktopPicture } from '../../support/pictures.ts';
import { freePort, listen, scratchFolder } from '../../support/processes.ts';
import { openScreen, rdpSourceAt, serverAt, silentLog } from '../../support/screen.ts';
import { collect, startServer } from '../../support/server.ts';
import { createCertificate } from '../../support/vrdp-server/certificate.ts';

const SIZE = { width: 640, height: 480 };
const ALICE = { username: 'alice', password: 'secret', domain: '' };

async function start(options = {}) {
  const server = await startServer({ monitors: [SIZE], ...options });
  onTestFinished(() => server.close());
  server.paint(desktopPicture(SIZE));
  return server;
}

const open = (server, request = {}, options = {}) => openScreen(rdpSourceAt(server.port, options), request);

function fakeTimers(...toFake) {
  vi.useFakeTimers({ toFake });
  onTestFinished(() => vi.useRealTimers());
}

describe('a connection', () => {
  it.each([
    ['tls', 'tls'],
    ['negotiate', 'tls'],
    ['rdp', 'standard'],
  ])('to a server whose method is %s has %s, and follows mode changes', async (security, expected) => {
    const server = await start({ security, credentials: ALICE });
    const screen = await open(server, { credentials: ALICE });
    expect(screen.connection.security).toBe(expected);
    await screen.shows(desktopPicture(SIZE));
    for (let i = 1; i <= 5; i++) server.setMode(desktopPicture({ width: 701 + i, height: 403 }, i));
    await screen.shows(desktopPicture({ width: 706, height: 403 }, 5));
  });

  it('hints a size only on request, and then follows the guest again', async () => {
    const server = await start();
    const hints = collect(server, 'modeHint');
    const screen = await open(server);
    await screen.shows(desktopPicture(SIZE));
    expect(hints).toEqual([]);

    for (const width of [900, 902, 904]) await screen.connection.requestSize({ width, height: 700 });
    await expect.poll(() => hints.at(-1)).toEqual({ width: 904, height: 700, monitor: 1 });
    server.setMode(desktopPicture({ width: 904, height: 700 }));
    await screen.shows(desktopPicture({ width: 904, height: 700 }));
  });

  it("hurries the server without moving the guest's pointer or releasing a button", async () => {
    const server = await start({ monitors: [SIZE, SIZE], connections: 'multi' });
    const [mouse, keys] = [collect(server, 'mouse'), collect(server, 'key')];
    const [first, second] = [
      (await open(server)).connection,
      (await open(server, { monitor: 2 })).connection,
    ];
    fakeTimers('setTimeout', 'clearTimeout');
    // Unlike `expect.poll`, this leaves the fake clock alone.
    const keysArrive = async (count) => {
      while (keys.length < count) await once(server, 'key');
    };
    const eventsOfOneSecond = async () => {
      vi.advanceTimersByTime(1000);
      keys.length = 0;
      for (const { input } of [first, second]) input.key(0x1e, false);
      await keysArrive(2);
      return mouse.splice(0);
    };

    first.setFastUpdates(true);
    expect(await eventsOfOneSecond()).toEqual([]);
    first.input.pointer({ x: 30, y: 40 }, Button.left);
    const held = (await eventsOfOneSecond()).slice(1);
    expect(held.length).toBeGreaterThan(20);
    expect(new Set(held.map((event) => JSON.stringify(event)))).toEqual(
      new Set(['{"x":30,"y":40,"buttons":1}']),
    );

    // After a key press eight come quickly, and then they are as before.
    first.input.key(0x1e, true);
    await keysArrive(3);
    expect((await eventsOfOneSecond()).length).toBe(8 + 19);

    second.input.pointer({ x: 1, y: 2 }, 0);
    await eventsOfOneSecond();
    expect(await eventsOfOneSecond()).toEqual([]);
  });
});

describe('a failure', () => {
  it('says that nothing listens', async () => {
    expect((await open({ port: await freePort() })).failure.code).toBe('not-listening');
  });

  it.each([
    ['SSH-2.0-OpenSSH_9.2\r\n', 'not-rdp'],
    ['HTTP/1.1 400 Bad Request\r\n\r\n', 'not-rdp'],
    ['\x03\x00\x00\x08\x03\xe0\x00\x00', 'not-rdp'],
    ['', 'connection-lost'],
  ])('explains the answer %j', async (answer, code) => {
    const port = await listen((socket) => socket.end(answer, 'latin1'));
    expect((await open({ port })).failure).toMatchObject({
      code,
      message: expect.stringContaining('not an RDP server'),
    });
  });

  it('ends a handshake that stalls', async () => {
    fakeTimers('setTimeout', 'clearTimeout');
    const port = await listen((socket) =>
      socket.on('data', () => vi.advanceTimersByTime(HANDSHAKE_TIMEOUT_MS)),
    );
    expect((await open({ port })).failure.code).toBe('timeout');
  });

  it('explains a server that needs TLS and has no certificate', async () => {
    expect((await open(await start({ certificate: 'none' }))).failure.code).toBe('security-mismatch');
  });

  it('gives the possible causes of a close after logon, and tries only once', async () => {
    const server = await start({ credentials: ALICE });
    const logons = collect(server, 'logon');
    const { failure } = await open(server, { credentials: { ...ALICE, password: 'guess' } });
    expect(failure.code).toBe('logon-refused');
    expect(failure.message).toMatch(/wrong user name or password.*another client/);
    await expect.poll(() => logons.length).toBe(1);
    expect((await open(server)).failure.message).toMatch(/may want a user name/);

    expect((await open(server, { credentials: ALICE, monitor: 2 })).failure.nextStep).toContain(
      'multi-connection',
    );
    await (await open(server, { credentials: ALICE })).shows(desktopPicture(SIZE));
    expect((await open(server, { credentials: ALICE })).failure.code).toBe('logon-refused');
  });

  it('neither logs on nor pins a certificate unless its server is confirmed', async () => {
    const server = await start({ credentials: ALICE });
    const logons = collect(server, 'logon');
    const knownServers = new KnownServers();
    const pin = vi.spyOn(knownServers, 'update');
    const attempt = (confirm) =>
      openScreen(rdpSourceAt(server.port, { knownServers, confirm }), { credentials: ALICE });

    const refused = await attempt(() => Promise.reject(new FailureError({ code: 'unavailable' })));
    expect(refused.failure.code).toBe('unavailable');
    expect(pin).not.toHaveBeenCalled();
    await (await attempt(async () => {})).shows(desktopPicture(SIZE));
    expect(logons).toHaveLength(1);
    expect(pin).toHaveBeenCalled();
  });

  it.each([
    ['is stopped', 'replaced-or-stopped', (server) => server.close()],
    ['takes another client', 'replaced-or-stopped', (server) => open(server)],
    ['crashes', 'connection-lost', (server) => server.kill()],
  ])('follows when the server %s', async (_, code, end) => {
    const server = await start({ connections: 'reuse' });
    const screen = await open(server);
    await screen.shows(desktopPicture(SIZE));
    await end(server);
    await expect.poll(() => screen.failure?.code).toBe(code);
  });

  it('follows when the server stays silent, and not while it answers', async () => {
    const server = await start();
    let [frozen, answers] = [false, 0];
    const port = await listen((socket) => {
      const upstream = connect(server.port, '127.0.0.1').on('error', () => {});
      socket.pipe(upstream);
      upstream.on('data', (bytes) => frozen || socket.write(bytes, () => answers++));
    });
    fakeTimers('setInterval', 'clearInterval');
    const screen = await open({ port });
    await screen.shows(desktopPicture(SIZE));

    for (let round = 0; round < 3; round++) {
      const before = answers;
      vi.advanceTimersByTime(2 * STALL_MS);
      await expect.poll(() => answers).toBeGreaterThan(before);
      await new Promise(setImmediate);
    }
    expect(screen.failure).toBeUndefined();
    frozen = true;
    await expect
      .poll(() => vi.advanceTimersByTime(STALL_MS) && screen.failure?.message)
      .toMatch(/stopped answering/);
  });
});

describe('trust', () => {
  async function stored(dataDir) {
    const store = await openStore(dataDir);
    onTestFinished(() => store.destroy());
    return { knownServers: new KnownServers({ pins: new Pins(store), log: silentLog }) };
  }

  it('pins a certificate across restarts, and sends no credentials to another until it is accepted', async () => {
    const dataDir = scratchFolder();
    const original = await start();
    expect((await open(original, {}, await stored(dataDir))).failure).toBeUndefined();

    const impostor = await start({ certificate: await createCertificate('other') });
    const logons = collect(impostor, 'logon');
    const { failure } = await open(
      impostor,
      { credentials: ALICE, consent: 'something else' },
      await stored(dataDir),
    );
    expect(failure.code).toBe('certificate-changed');
    await open(impostor, { consent: failure.consent }, await stored(dataDir));
    await expect.poll(() => logons.map(({ username }) => username)).toEqual(['']);
    expect((await open(original, {}, await stored(dataDir))).failure.code).toBe('certificate-changed');
  });

  it('never drops TLS unasked, even on loopback with Standard Security allowed', async () => {
    const options = { knownServers: new KnownServers(), allowStandardSecurity: true };
    await open(await start(), {}, options);
    const weaker = await start({ security: 'negotiate', certificate: 'none' });
    const logons = collect(weaker, 'logon');
    const { failure } = await open(weaker, { credentials: ALICE }, options);
    expect(failure.code).toBe('security-downgrade');
    expect((await open(weaker, { consent: failure.consent }, options)).connection.security).toBe('standard');
    await expect.poll(() => logons.map(({ username }) => username)).toEqual(['']);
  });

  it('needs consent to weak security beyond loopback, once', async () => {
    const check = (server, consent) => checkWithoutTls(server, '192.0.2.1', 'RC4', consent);
    const server = serverAt(1, await stored(scratchFolder()));
    await expect(check(server)).rejects.toThrow('offers only RC4');
    await check(server, 'weak-security');
    await check(server);
    await check(serverAt(1, { allowStandardSecurity: true }));
  });
});
