import { once } from 'node:events';
import { expect, it } from 'vitest';
import { openStore } from '../../../gateway/store/store.ts';
import { keyDownMessage, pointerMessage } from '../../../protocol/input/messages.ts';
import { launchGateway } from '../../support/gateway.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { collect, startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';
import { deploy, dial, owned } from './rig.ts';

const SHIFT = 0x2a;
const RELEASE = 0x80;

it.each([
  ['a signal', 'SIGTERM', /"signal":"SIGTERM"/],
  ['an uncaught error', 'SIGUSR2', /"level":"fatal".*a fault/],
])(
  'after %s, viewers are told, the guest is let go and the audit log is whole',
  async (_, signal, reason) => {
    const scratch = owned(scratchFolder());
    const fault = scratch.save('fault.cjs', "process.on('SIGUSR2', () => { throw new Error('a fault'); });");
    const server = owned(await startServer({ monitors: [{ width: 64, height: 64 }] }));
    const [keys, mouse] = [collect(server, 'key'), collect(server, 'mouse')];
    const args = [`127.0.0.1:${server.port}`, '--data-dir', scratch.path('data')];
    const gateway = owned(await launchGateway(args, { env: { NODE_OPTIONS: `--require "${fault}"` } }));
    const viewer = await openViewer(gateway);
    viewer.send(keyDownMessage, { key: 'ShiftLeft' });
    viewer.send(pointerMessage, { position: { x: 5, y: 5 }, buttons: 1 });
    await expect.poll(() => [keys.at(-1), mouse.at(-1)?.buttons]).toEqual([SHIFT, 1]);
    const deaf = await openViewer(gateway);
    deaf.socket.pause();

    const [[code]] = await Promise.all([once(viewer.socket, 'close'), gateway.close(signal)]);
    deaf.close();
    expect([code, viewer.failure.message]).toEqual([1001, 'The gateway is shutting down.']);
    await expect.poll(() => [keys.at(-1), mouse.at(-1).buttons]).toEqual([SHIFT | RELEASE, 0]);
    expect(gateway.log()).toMatch(reason);
    expect(gateway.log()).toMatch(/"msg":"stopped"}\n$/);

    const store = await openStore(scratch.path('data'));
    const closed = await store
      .selectFrom('audit')
      .selectAll()
      .where('action', '=', 'console.closed')
      .execute();
    await store.destroy();
    expect(closed).toHaveLength(2);
  },
);

it('ends even if its main thread is stuck, as in a write to a log that nobody reads', async () => {
  const wait = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 90_000)';
  const fault = owned(scratchFolder()).save('fault.cjs', `process.on('exit', () => ${wait});`);
  const gateway = await launchGateway(['127.0.0.1:1'], { env: { NODE_OPTIONS: `--require "${fault}"` } });
  expect(await gateway.close()).toEqual([null, 'SIGKILL']);
});

it('answers a request that is under way, and refuses a new one', async () => {
  const { gateway } = await deploy();
  const body = JSON.stringify({ token: gateway.token });
  const head = `Host: localhost\r\nContent-Type: application/json\r\nContent-Length: ${body.length}`;
  const slow = await dial(gateway, `POST /api/session HTTP/1.1\r\n${head}\r\n\r\n`);
  await gateway.fetch('/healthz');

  const closed = gateway.close();
  expect((await gateway.fetch('/healthz')).status).toBe(503);
  slow.socket.write(body);
  expect(await slow.answer).toMatch(/^HTTP\/1.1 204/);
  await closed;
});
