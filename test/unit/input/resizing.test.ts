import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { MAX_WAITING_EVENTS, PausableInput } from '../../../gateway/sources/rdp/pausable-input.ts';
import { keyDownMessage, keyUpMessage, pointerMessage } from '../../../protocol/input/messages.ts';
import { resizeMessage } from '../../../protocol/view/messages.ts';
import { launchGateway } from '../../support/gateway.ts';
import { collect, startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';

it('a key and a button that come up while the guest is asked for a size do not stick', async () => {
  const server = await startServer({ monitors: [{ width: 640, height: 480 }] });
  const gateway = await launchGateway([`127.0.0.1:${server.port}`]);
  onTestFinished(() => Promise.all([gateway.close(), server.close()]));
  const [keys, mouse] = [collect(server, 'key'), collect(server, 'mouse')];
  const viewer = await openViewer(gateway);
  const position = { x: 10, y: 20 };
  viewer.send(keyDownMessage, { key: 'KeyA' });
  viewer.send(pointerMessage, { position, buttons: 1 });
  await expect.poll(() => mouse.at(-1)?.buttons).toBe(1);

  viewer.send(resizeMessage, { width: 800, height: 600 });
  await once(server, 'disconnect');
  viewer.send(keyUpMessage, { key: 'KeyA' });
  viewer.send(pointerMessage, { position, buttons: 0 });
  await expect.poll(() => [keys, mouse.at(-1)]).toEqual([[0x1e, 0x9e], { ...position, buttons: 0 }]);
});

it('only so much input waits for the next socket, but every release does', () => {
  const downs = [];
  const input = new PausableInput({ key: (_, down) => downs.push(down) });
  input.pause();
  for (let count = 0; count < 2 * MAX_WAITING_EVENTS; count++) input.key(0x1e, true);
  input.key(0x1e, false);
  expect(downs).toEqual([]);
  input.resume();
  expect([downs.length, downs.at(-1)]).toEqual([MAX_WAITING_EVENTS + 1, false]);
});
