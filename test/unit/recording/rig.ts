import { expect, onTestFinished } from 'vitest';
import { recordingMessage, recordMessage } from '../../../protocol/recording/messages.ts';
import { runGateway } from '../../support/in-process.ts';
import { desktopPicture, wrongPixels } from '../../support/pictures.ts';
import { freePort } from '../../support/ports.ts';
import { playToEnd } from '../../support/screen-recordings.ts';
import { startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';

export const SIZE = { width: 320, height: 200 };

/** A gateway for one machine, `web`, which shows `picture`. */
export async function start({ recordings, ...config } = {}) {
  const server = await startServer({ monitors: [SIZE], port: await freePort() });
  const picture = desktopPicture(SIZE);
  server.paint(picture);
  const gateway = await runGateway({
    targets: { web: `127.0.0.1:${server.port}` },
    // Whatever room this computer has.
    recordings: { keepFree: '0 MB', ...recordings },
    ...config,
  });
  onTestFinished(() => Promise.all([gateway.close(), server.close()]));
  return { server, gateway, picture };
}

export async function join(caller) {
  const viewer = await openViewer(caller, { machine: 'web' });
  const state = () => viewer.received(recordingMessage).at(-1);
  await expect.poll(state).toBeDefined();
  return Object.assign(viewer, {
    state,
    record: (on) => viewer.send(recordMessage, { on }),
    sees: (expected) => expect.poll(state).toMatchObject(expected),
  });
}

export const listOf = async (caller, query = '') => (await caller.fetch(`/api/recordings?${query}`)).json();
export const idsOf = async (caller, query) => (await listOf(caller, query)).recordings.map(({ id }) => id);
export const download = async (caller, id) =>
  new Uint8Array(await (await caller.fetch(`/api/recordings/${id}/file`)).arrayBuffer());

/** Waits until the newest recording ends with this picture, and gives its id. */
export async function recorded(gateway, picture) {
  let id;
  const wrong = async () => {
    [id] = await idsOf(gateway);
    return id && wrongPixels((await playToEnd(await download(gateway, id))).picture, picture);
  };
  await expect.poll(wrong, { interval: 50 }).toBe(0);
  return id;
}
