import { hostname } from 'node:os';
import { notRunning, targetNotOff } from '../../../protocol/failures/virtualbox.ts';
import { isLive, TELEPORT_TARGET_STATES } from '../../../protocol/virtualbox/states.ts';
import { pause } from '../../base/scheduling.ts';
import { newSecret } from '../../base/secrets.ts';
import { isLoopback } from '../../config/address.ts';
import { hasCode } from '../error.ts';
import type { Vm, VmHost, VmTask } from '../vm.ts';

const MAX_CONNECT_ATTEMPTS = 30;
const ATTEMPT_INTERVAL_MS = 1000;

/** Makes `target` wait behind a password that is used once, and sends `source` there. */
export function teleportTask(source: Vm, target: Vm, port: number): VmTask {
  target.requireIdle();
  const { name, state } = target.info;
  if (!isLive(source.info.state)) throw notRunning.error();
  if (!TELEPORT_TARGET_STATES.includes(state)) throw targetNotOff.error({ name, state });
  const host = addressOf(target.host, source.host);
  const destination = { host, bind: isLoopback(host) ? host : '', port, password: newSecret() };
  return {
    kind: 'teleport',
    label: 'Teleporting',
    parameters: { target: name, port },
    also: target,
    cancellable: true,
    async run(backend, operation) {
      await target.screen.prepareStart(false);
      let waiting = true;
      const received = target.host.backend.teleporter.receive(target.uuid, destination).finally(() => {
        waiting = false;
      });
      // Nothing tells when the target has begun to listen, so the source tries until it has.
      const send = async () => {
        for (let attempt = 1; ; attempt++) {
          await pause(ATTEMPT_INTERVAL_MS, source.lifetime, received);
          if (!waiting) await received;
          operation.signal?.throwIfAborted();
          try {
            return await backend.teleporter.send(source.uuid, destination, operation);
          } catch (error) {
            const refused =
              hasCode(error, 'virtualbox-failed') && error.message.includes('VERR_NET_CONNECTION_REFUSED');
            if (!refused || attempt === MAX_CONNECT_ATTEMPTS) throw error;
          }
        }
      };
      try {
        await source.attempt(send, () => source.info.state === 'teleported');
      } catch (error) {
        // The source's error is the one to report.
        await stopWaiting(target, () => waiting).catch(() => {});
        await pause(MAX_CONNECT_ATTEMPTS * ATTEMPT_INTERVAL_MS, target.lifetime, received);
        throw error;
      }
      await target.attempt(
        () => received,
        () => isLive(target.info.state),
      );
    },
  };
}

/** Only while it still waits: after a failure that came late, the target may be the one copy that runs. */
async function stopWaiting(target: Vm, waiting: () => boolean): Promise<void> {
  // It may not have got as far as waiting yet.
  for (let look = 0; look < MAX_CONNECT_ATTEMPTS && waiting(); look++) {
    await target.refresh();
    const { state } = target.info;
    if (state === 'teleportingin') return target.host.backend.power.apply(target.uuid, 'poweroff');
    if (isLive(state)) return;
    await pause(ATTEMPT_INTERVAL_MS, target.lifetime);
  }
}

function addressOf({ settings: target }: VmHost, { settings: source }: VmHost): string {
  if (target.address === source.address && target.teleportAddress === source.teleportAddress)
    return '127.0.0.1';
  return target.teleportAddress ?? (isLoopback(target.address) ? hostname() : target.address);
}
