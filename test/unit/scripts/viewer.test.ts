import { expect, it } from 'vitest';
import { ConnectionError, connect } from '../../../gateway/client/index.ts';
import {
  controlMessage,
  declineRequestMessage,
  presenceMessage,
} from '../../../protocol/sharing/messages.ts';
import { auditLog, person } from '../../support/people.ts';
import { decodePng, desktopPicture, wrongPixels } from '../../support/pictures.ts';
import { collect } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';
import { start, withToken } from '../accounts/rig.ts';

const SIZE = { width: 320, height: 200 };
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const inControl = (viewer) => viewer.received(controlMessage).at(-1)?.yours ?? true;

async function keyboard(caller, json, signal?) {
  const response = await caller.fetch('/api/machines/web/keyboard', { json, signal });
  return response.status === 204 ? 'typed' : response.json();
}

it('lets the client for Node share a console, and take turns at it', async () => {
  const { server, gateway } = await start({
    server: { connections: 'single' },
    // Otherwise the gateway repeats a held button, to hold the server at its fast flush.
    defaults: { fastUpdates: false },
  });
  server.paint(desktopPicture(SIZE));
  const [keys, mouse] = [collect(server, 'key'), collect(server, 'mouse')];
  const options = { gateway: gateway.origin, token: gateway.token, machine: 'web' };
  await expect(connect({ ...options, token: 'wrong' })).rejects.toMatchObject({ code: 'not-signed-in' });
  await expect(connect({ ...options, machine: 'none' })).rejects.toBeInstanceOf(ConnectionError);

  const ann = await openViewer(await person(gateway, 'ann', { web: ['operator'] }), { machine: 'web' });
  const vm = await connect({ ...options, layout: 'de' });
  await expect.poll(async () => wrongPixels(decodePng(await vm.screenshot()), desktopPicture(SIZE))).toBe(0);
  await expect(vm.type('x')).rejects.toThrow('ann is in control');
  await expect(vm.click({ x: 1, y: 1 })).rejects.toMatchObject({ code: 'not-in-control' });
  expect([keys, mouse]).toEqual([[], []]);

  await Promise.all([vm.takeControl(), vm.type('Z'), vm.click({ x: 5, y: 6 }, 'right'), vm.scroll(21)]);
  await expect
    .poll(() => mouse.map(({ buttons }) => buttons).filter(Boolean))
    .toEqual([2, ...Array(21).fill(8)]);
  expect(hex(keys)).toContain('2a1595aa');
  await expect.poll(() => inControl(ann)).toBe(false);
  await vm.close();
  await expect.poll(() => inControl(ann)).toBe(true);

  const lost = await connect({ ...options, watchOnly: true });
  await expect(lost.takeControl()).rejects.toMatchObject({ code: 'not-allowed' });
  await server.close();
  expect(await lost.closed).toBeInstanceOf(ConnectionError);
});

it('takes screenshots and types by HTTP, in turn, and keeps the text out of the logs', async () => {
  const { server, gateway } = await start({ logLevel: 'debug' });
  server.paint(desktopPicture(SIZE));
  const keys = collect(server, 'key');
  const account = await person(gateway, 'bob', { web: ['operator'] });
  const script = await withToken(gateway, account);
  const owner = await openViewer(gateway, { machine: 'web' });

  const screenshot = async () =>
    Buffer.from(await (await script.fetch('/api/machines/web/screenshot')).arrayBuffer());
  await expect.poll(async () => wrongPixels(decodePng(await screenshot()), desktopPicture(SIZE))).toBe(0);
  expect(await keyboard(script, { text: 'x' })).toMatchObject({ params: { cause: 'held' } });
  const asking = keyboard(script, { text: 'x', takeControl: true });
  const asker = () =>
    owner
      .received(presenceMessage)
      .at(-1)
      .people.find(({ requesting }) => requesting);
  await expect.poll(asker).toBeDefined();
  expect(await keyboard(gateway, { text: 'x' })).toMatchObject({ code: 'busy' });
  owner.send(declineRequestMessage, { person: asker().id });
  expect(await asking).toMatchObject({ params: { cause: 'kept' } });
  expect(await keyboard(gateway, { text: 'x☃' })).toMatchObject({ code: 'bad-request' });
  expect(await keyboard(gateway, { keys: ['Ctrl'] })).toMatchObject({ code: 'bad-request' });
  expect(keys).toEqual([]);

  expect(await keyboard(gateway, { text: 'qzq' })).toBe('typed');
  await expect.poll(() => hex(keys)).toContain('10902cac1090');
  const audited = JSON.stringify(await auditLog(gateway));
  expect(audited).toContain('console.screenshot');
  expect(audited + gateway.log()).not.toContain('qzq');
});

it('stops typing when the caller hangs up, or loses the right', async () => {
  const { server, gateway } = await start();
  const keys = collect(server, 'key');
  const account = await person(gateway, 'bob', { web: ['operator'] });
  const hangUp = new AbortController();
  const abandoned = keyboard(account, { text: 'A'.repeat(20_000) }, hangUp.signal).catch(() => {});
  await expect.poll(() => keys).toContain(0x1e);
  hangUp.abort();
  await abandoned;
  await expect.poll(() => gateway.parts.consoles.viewerCount).toBe(0);
  await expect.poll(() => keys.at(-1)).toBe(0xaa);

  const typing = keyboard(account, { text: 'b'.repeat(20_000) });
  await expect.poll(() => keys).toContain(0x30);
  await account.change({ grants: { web: ['viewer'] } });
  expect(await typing).toMatchObject({ code: 'no-console', params: { code: 'access-changed' } });
});
