import { expect, it, onTestFinished } from 'vitest';
import { ConnectionError, connect } from '../../../gateway/client/index.ts';
import { trustIn } from '../../../gateway/client/trust.ts';
import { checkCertificate, checkWithoutTls } from '../../../gateway/sources/trust.ts';
import { decodePng, desktopPicture, wrongPixels } from '../../support/pictures.ts';
import { collect, startServer } from '../../support/server.ts';

const SIZE = { width: 320, height: 240 };
const OTHER_FINGERPRINT = 'ab'.repeat(32);

async function machine(options = {}) {
  const server = await startServer({ monitors: [SIZE], connections: 'multi', ...options });
  onTestFinished(() => server.close());
  server.paint(desktopPicture(SIZE));
  return { server, address: `127.0.0.1:${server.port}` };
}
const hex = (bytes) => Buffer.from(bytes).toString('hex');

it('sees the screen, and types and clicks in the order of its calls', async () => {
  const credentials = { username: 'ann', password: 'secret' };
  const { server, address } = await machine({ credentials });
  const [keys, mouse] = [collect(server, 'key'), collect(server, 'mouse')];
  await expect(connect(address)).rejects.toMatchObject({ code: 'logon-refused' });
  const vm = await connect(address, { credentials, layout: 'de' });
  const shown = async () => decodePng(Buffer.from(await vm.screenshot()));
  expect(wrongPixels(await shown(), desktopPicture(SIZE))).toBe(0);

  await expect(vm.type('a☃')).rejects.toThrow('no keys for ☃');
  await expect(vm.press('Ctrl')).rejects.toThrow('No key is called Ctrl');
  await expect(vm.click({ x: 320, y: 0 })).rejects.toThrow('outside the screen');
  await Promise.all([
    vm.type('Z'),
    vm.press('AltLeft', 'F4'),
    vm.click({ x: 5, y: 6 }, 'right'),
    vm.scroll(1),
  ]);
  await expect.poll(() => hex(keys)).toContain('2a1595aa383ebeb8');
  await expect.poll(() => mouse.map(({ buttons }) => buttons).filter(Boolean)).toEqual([2, 8]);
  expect(mouse.at(-1)).toMatchObject({ x: 5, y: 6 });

  const wider = desktopPicture({ width: 400, height: 200 });
  server.setMode(wider);
  await expect.poll(async () => wrongPixels(await shown(), wider)).toBe(0);
  expect(vm.size).toEqual({ width: 400, height: 200 });
  expect(await vm.settle({ quietMs: 1000, timeoutMs: 1 })).toBe(false);
  expect(await vm.settle({ quietMs: 50 })).toBe(true);
  await vm.close();
  expect(await vm.closed).toBeUndefined();
  await expect(vm.type('a')).rejects.toThrow('closed');
});

it('ends what it is doing when it is aborted or the server goes', async () => {
  const { server, address } = await machine();
  const keys = collect(server, 'key');
  const abort = new AbortController();
  const aborted = await connect(address, { signal: abort.signal });
  const typing = aborted.type('A'.repeat(5000));
  await expect.poll(() => keys).toContain(0x1e);
  abort.abort();
  await expect(typing).rejects.toThrow('closed');
  await expect.poll(() => keys.at(-1)).toBe(0xaa);
  await expect(connect(address, { signal: abort.signal })).rejects.toMatchObject({ name: 'AbortError' });

  const vm = await connect(address);
  const outcome = vm.type('a'.repeat(5000)).catch((error) => error);
  await server.close();
  expect(await outcome).toBeInstanceOf(ConnectionError);
  expect(await vm.closed).toBe(await outcome);
});

it('holds a server to its fingerprint before any logon', async () => {
  const { server, address } = await machine();
  const logons = collect(server, 'logon');
  const error = await connect(address, { fingerprint: OTHER_FINGERPRINT }).catch((error) => error);
  expect(error.code).toBe('certificate-changed');
  const plain = await machine({ security: 'rdp' });
  await expect(
    connect(plain.address, { fingerprint: OTHER_FINGERPRINT, allowStandardSecurity: true }),
  ).rejects.toMatchObject({ code: 'security-downgrade' });
  expect(logons).toEqual([]);

  const [, fingerprint] = /is now ([\w:]+)/.exec(error.message);
  const vm = await connect(address, { fingerprint: fingerprint.toLowerCase() });
  expect(vm.size).toEqual(SIZE);
  await vm.close();
});

it('trusts nothing beyond loopback by itself', async () => {
  const far = (options) => trustIn({ host: '192.0.2.1', port: 3389 }, options);
  await expect(checkCertificate(far({}), 'AB:CD')).rejects.toThrow('If AB:CD is its SHA-256 fingerprint');
  await expect(checkWithoutTls(far({}), '192.0.2.1', 'RC4')).rejects.toThrow('offers only RC4');
  await checkWithoutTls(far({ allowStandardSecurity: true }), '192.0.2.1', 'RC4');
  expect(() => far({ fingerprint: '' })).toThrow('64 hex digits');
});
