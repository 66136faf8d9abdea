import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { constants, deflateRawSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { offerMessage, offerResultMessage } from '../../../protocol/clipboard/messages.ts';
import { MAX_VIEWER_MESSAGE_BYTES } from '../../../protocol/relay/message.ts';
import { Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import { sayMessage } from '../../../protocol/sharing/messages.ts';
import { MAX_GUEST_SIZE } from '../../../protocol/view/messages.ts';
import { bytes, u32 } from '../../fuzz/targets/bytes.ts';
import { RFB_OPENING } from '../../fuzz/targets/pictures.ts';
import { launchGateway } from '../../support/gateway.ts';
import { watchPicture } from '../../support/picture-viewer.ts';
import { desktopPicture, wrongPixels } from '../../support/pictures.ts';
import { listen } from '../../support/processes.ts';
import { startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';

const MIB = 1024 * 1024;
const SMALL = { width: 640, height: 480 };

async function start(size, ...otherTargets) {
  const server = await startServer({ monitors: [size] });
  const gateway = await launchGateway([`127.0.0.1:${server.port}`, ...otherTargets]);
  onTestFinished(() => Promise.all([gateway.close(), server.close()]));
  return { server, gateway };
}

/** Four gigabytes of zeros, in four megabytes. */
function deflateBomb() {
  const part = deflateRawSync(Buffer.alloc(16 * MIB), { finishFlush: constants.Z_FULL_FLUSH });
  return bytes('789c', ...Array(256).fill(part));
}

it.runIf(process.platform === 'linux')('refuses what is beyond a limit, within 1 GiB of memory', async () => {
  const hugeScreen = bytes(RFB_OPENING, '0000 0001 0000 0000 ffff ffff ffffff21');
  const port = await listen((socket) => socket.write(hugeScreen));
  const { server, gateway } = await start(SMALL, `vnc://127.0.0.1:${port}`);
  execFileSync('prlimit', ['--pid', String(gateway.pid), `--data=${1024 * MIB}`]);
  const [rdp, vnc] = (await (await gateway.fetch('/api/machines')).json()).map(({ id }) => ({ machine: id }));
  const bystander = await openViewer(gateway, rdp);
  const sink = watchPicture(bystander, 'exact');

  const toHugeScreen = await openViewer(gateway, vnc);
  await expect.poll(() => toHugeScreen.failure?.message).toMatch(/65535x65535 is outside 1 to 8192/);

  const boaster = await openViewer(gateway, rdp);
  boaster.socket.send(bytes([sayMessage.type], u32(0xffffffff)));
  await expect.poll(() => boaster.failure?.message).toMatch(/4294967295 is over the limit/);

  const bulky = await openViewer(gateway, rdp);
  bulky.announce(MAX_VIEWER_MESSAGE_BYTES + 1);
  expect((await once(bulky.socket, 'close'))[0]).toBe(1009);

  const json = { name: 'x'.repeat(100_000) };
  expect((await gateway.fetch(`/api/machines/${rdp.machine}/invitations`, { json })).status).toBe(413);

  bystander.send(offerMessage, { id: 1, text: deflateBomb() });
  await expect.poll(() => bystander.received(offerResultMessage)).toHaveLength(1);
  expect((await server.paste('text'))?.length ?? 0).toBe(0);

  const picture = desktopPicture(SMALL);
  server.paint(picture);
  await expect.poll(() => wrongPixels(sink.picture, picture)).toBe(0);
});

it('shows a screen of 7680x4320 exactly', { timeout: 180_000 }, async () => {
  const { server, gateway } = await start(MAX_GUEST_SIZE);
  const picture = new Framebuffer(MAX_GUEST_SIZE);
  const window = desktopPicture(SMALL);
  picture.fill(picture.bounds, rgb(20, 60, 140));
  for (const corner of [
    { x: 0, y: 0 },
    { x: 7040, y: 3840 },
  ])
    picture.draw(window, window.bounds, corner);
  server.paint(picture);
  const sink = watchPicture(await openViewer(gateway), 'exact');
  const isExact = () => Buffer.compare(sink.picture.bytes, picture.bytes) === 0;
  await expect.poll(isExact, { timeout: 150_000, interval: 200 }).toBe(true);
});
