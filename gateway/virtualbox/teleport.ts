import { hostname } from 'node:os';
import { isLive, TELEPORT_TARGET_STATES } from '../../protocol/virtualbox/states.ts';
import { pause } from '../base/scheduling.ts';
import { newSecret } from '../base/secrets.ts';
import { isLoopback } from '../config/address.ts';
import { HttpError } from '../core/http/http-error.ts';
import { isKind } from './error.ts';
import type { StartedTask, Vm, VmHost } from './vm.ts';

const MAX_TELEPORT_KNOCKS = 30;
const KNOCK_INTERVAL_MS = 1000;

/** Makes `target` wait behind a password that is used once, and sends `source` there. */
export function startTeleport(source: Vm, target: Vm, port: number): StartedTask {
  requireState(source, ['running', 'paused'], 'Start it first.');
  requireState(target, TELEPORT_TARGET_STATES, 'Choose a target that is powered off.');
  const destination = { host: addressOf(target.host, source.host), port, password: newSecret() };
  const { finished: received } = target.startTask('Receiving a teleport', (backend) =>
    backend.teleporter.receive(target.uuid, destination),
  );

  return source.startTask('Teleporting', async (backend, operation) => {
    // Nothing tells when the target has begun to listen, so the source knocks until it has.
    for (let knock = 1; ; knock++) {
      await pause(KNOCK_INTERVAL_MS, source.lifetime, received);
      if (!target.busy) await received;
      try {
        await backend.teleporter.send(source.uuid, destination, operation);
        break;
      } catch (error) {
        const refused = isKind(error, 'failed') && error.message.includes('VERR_NET_CONNECTION_REFUSED');
        if (refused && knock < MAX_TELEPORT_KNOCKS) continue;
        await stopWaiting(target).catch(() => {}); // The source's error is the one to report.
        throw error;
      }
    }
    await received;
  });
}

/** Only while it still waits: after a failure that came late, the target may be the one copy that runs. */
async function stopWaiting(target: Vm): Promise<void> {
  const { backend } = target.host;
  // It may not have got as far as waiting yet.
  for (let look = 0; look < MAX_TELEPORT_KNOCKS && target.busy; look++) {
    const { state } = await backend.inventory.describe(target.uuid);
    if (state === 'teleportingin') return backend.power.apply(target.uuid, 'poweroff');
    if (isLive(state)) return;
    await pause(KNOCK_INTERVAL_MS, target.lifetime);
  }
}

function requireState(vm: Vm, states: readonly string[], nextStep: string): void {
  vm.requireIdle();
  const { name, state } = vm.info;
  if (!states.includes(state)) throw new HttpError(409, `${name} is in the state "${state}".`, nextStep);
}

function addressOf({ settings: target }: VmHost, { settings: source }: VmHost): string {
  if (target.address === source.address && target.teleportAddress === source.teleportAddress)
    return '127.0.0.1';
  return target.teleportAddress ?? (isLoopback(target.address) ? hostname() : target.address);
}
