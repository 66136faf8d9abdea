import { expect, it, onTestFinished, vi } from 'vitest';
import { QUERY_TIMEOUT_MS } from '../../../gateway/virtualbox/vboxmanage/program.ts';
import { runGateway } from '../../support/in-process.ts';
import { watchPicture } from '../../support/picture-viewer.ts';
import { wrongPixels } from '../../support/pictures.ts';
import { openViewer } from '../../support/viewer.ts';
import { startVBoxManage } from '../../support/virtualbox.ts';

/** Returns a function that makes the deadline of each running query pass. */
function watchDeadlines() {
  const [set, cleared] = ['setTimeout', 'clearTimeout'].map((name) => vi.spyOn(globalThis, name).mock);
  onTestFinished(() => vi.restoreAllMocks());
  const isRunning = (index) => !cleared.calls.some(([timer]) => timer === set.results[index].value);
  return () => {
    for (const [index, [expire, ms]] of set.calls.entries()) {
      if (ms === QUERY_TIMEOUT_MS && isRunning(index)) expire();
    }
  };
}

it('while VBoxManage hangs, an open console goes on, a new one is told why, and all comes back', async () => {
  const { host, program, path, close } = await startVBoxManage();
  const [watched, other] = [
    await host.register({ state: 'running' }),
    await host.register({ state: 'running' }),
  ];
  const expireQueries = watchDeadlines();
  const gateway = await runGateway({ virtualbox: { vboxmanage: path } });
  onTestFinished(() => gateway.close().then(close));
  const stateOf = async ({ id }) => (await (await gateway.fetch(`/api/machines/${id}`)).json()).state;
  await expect.poll(() => Promise.all([watched, other].map(stateOf))).toEqual(['running', 'running']);
  const viewer = await openViewer(gateway, { machine: watched.id });

  program.intercept = () => {
    expireQueries();
    return new Promise(() => {});
  };
  await expect.poll(() => stateOf(watched)).toBe('unknown');
  const { failure } = await openViewer(gateway, { machine: other.id });
  expect(failure).toMatchObject({ code: 'unavailable', message: expect.stringContaining('did not answer') });
  const [sink, picture] = [watchPicture(viewer), await watched.screen()];
  await expect.poll(() => sink.picture && wrongPixels(sink.picture, picture)).toBe(0);

  program.intercept = async () => undefined;
  await expect.poll(() => stateOf(other)).toBe('running');
  expect((await openViewer(gateway, { machine: other.id })).opened).toBeDefined();
  expect(viewer.failure).toBeUndefined();
});
