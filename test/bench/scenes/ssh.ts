import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { keyDownMessage, keyUpMessage, pointerMessage } from '../../../protocol/input/messages.ts';
import { frameMessage, shownMessage, watchMessage } from '../../../protocol/picture/messages.ts';
import { startGuest } from '../../lab/support/guest.ts';
import { labIsUsable, startHost } from '../../lab/support/host.ts';
import { launchGateway } from '../../support/gateway.ts';
import { startSshd } from '../../support/sshd.ts';
import { openViewer } from '../../support/viewer.ts';
import { median } from '../measure/statistics.ts';
import { SETTLE_MS } from '../stage.ts';
import { atMost, figure, type Scene } from './scene.ts';

const KEYS = 150;

/** From a key leaving a viewer to its echo arriving there, in the lab's guest, with no browser. */
async function keyToFrame(gateway, machine: string): Promise<number> {
  const viewer = await openViewer(gateway, { machine });
  viewer.on(frameMessage, () => {
    viewer.send(shownMessage, { busyMs: 0 });
    viewer.socket.emit('frame');
  });
  viewer.send(watchMessage, { watching: true, quality: 'auto' });
  viewer.send(pointerMessage, { position: { x: 1, y: 1 }, buttons: 0 });
  await sleep(SETTLE_MS);
  const times: number[] = [];
  for (let count = 0; count < KEYS; count++) {
    const key = count % 2 ? 'Backspace' : 'KeyA';
    const pressedAt = performance.now();
    viewer.send(keyDownMessage, { key });
    viewer.send(keyUpMessage, { key });
    await once(viewer.socket, 'frame');
    times.push(performance.now() - pressedAt);
    // Unevenly, so that keys fall anywhere between the server's flushes.
    await sleep(100 + ((count * 7) % 23));
  }
  await gateway.close();
  return median(times);
}

/** The same guest through a gateway on its own host, and through one that has only SSH. */
export const ssh: Scene = {
  name: 'ssh',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    if (!labIsUsable()) return [figure('A key through SSH (needs the lab, and root)', Number.NaN, 'ms')];
    const owned = <Thing extends { close(): unknown }>(thing: Thing) => {
      stage.defer(() => thing.close());
      return thing;
    };
    const host = owned(await startHost());
    const guest = owned(await startGuest(host, 'console'));
    // A cursor that blinks would be taken for an echo.
    await guest.run('printf "\\033[?25l" >/dev/tty1');
    const sshd = owned(await startSshd({ env: host.env }));
    const local = await keyToFrame(owned(await launchGateway([], { env: host.env })), guest.id);
    const remote = await keyToFrame(
      owned(await launchGateway(['ssh://server'], { env: { PATH: sshd.path } })),
      guest.id,
    );
    return [
      figure('Key to viewer, on a local host', local, 'ms'),
      figure('The same through SSH on loopback, more by', remote - local, 'ms', atMost(5)),
    ];
  },
};
