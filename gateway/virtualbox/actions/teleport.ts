import { hostname } from 'node:os';
import { notRunning, targetNotOff } from '../../../protocol/failures/virtualbox.ts';
import { isLive, TELEPORT_TARGET_STATES } from '../../../protocol/virtualbox/states.ts';
import { pause } from '../../base/scheduling.ts';
import { newSecret } from '../../base/secrets.ts';
import { isLoopback } from '../../config/address.ts';
import type { TeleportTarget } from '../capabilities/control.ts';
import { hasCode } from '../error.ts';
import type { Vm, VmHost, VmTask } from '../vm.ts';

const MAX_CONNECT_ATTEMPTS = 30;
const ATTEMPT_INTERVAL_MS = 1000;

/** The VM that another is teleported into. */
export interface Destination {
  readonly name: string;
  /** Unless another gateway has it. */
  readonly vm?: Vm;
  /** Makes it wait behind a password that is used once. */
  expect(source: Vm, port: number): Promise<Arrival>;
}

interface Arrival {
  readonly at: TeleportTarget;
  /** Settles when it no longer waits. */
  readonly received: Promise<void>;
  /** Resolves if it runs. */
  confirm(): Promise<void>;
  giveUp(): Promise<void>;
}

export function teleportTask(source: Vm, target: Destination, port: number): VmTask {
  if (!isLive(source.info.state)) throw notRunning.error();
  return {
    kind: 'teleport',
    label: 'Teleporting',
    parameters: { target: target.name, port },
    ...(target.vm && { also: target.vm }),
    cancellable: true,
    async run(backend, operation) {
      const arrival = await target.expect(source, port);
      let waiting = true;
      const received = arrival.received.finally(() => {
        waiting = false;
      });
      // Nothing tells when the target has begun to listen, so the source tries until it has.
      const send = async () => {
        for (let attempt = 1; ; attempt++) {
          await pause(ATTEMPT_INTERVAL_MS, source.lifetime, received);
          if (!waiting) await received;
          operation.signal?.throwIfAborted();
          try {
            return await backend.teleporter.send(source.uuid, arrival.at, operation);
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
        await arrival.giveUp().catch(() => {});
        await pause(MAX_CONNECT_ATTEMPTS * ATTEMPT_INTERVAL_MS, source.lifetime, received);
        throw error;
      }
      await arrival.confirm();
    },
  };
}

/** One of this gateway's VMs. */
export function ownDestination(vm: Vm): Destination {
  requireReady(vm);
  return {
    name: vm.info.name,
    vm,
    expect: (source, port) => expectAt(vm, destinationAt(addressOf(vm.host, source.host), port)),
  };
}

/** The target's half, for a source that another gateway has. */
export function arrivalTask(vm: Vm, source: string, at: TeleportTarget): VmTask {
  requireReady(vm);
  return {
    kind: 'teleport.receive',
    label: 'Receiving a teleport',
    parameters: { source, port: at.port },
    cancellable: true,
    async run(_backend, { signal }) {
      const arrival = await expectAt(vm, at);
      const giveUp = () => void arrival.giveUp().catch(() => {});
      if (signal?.aborted) giveUp();
      else signal?.addEventListener('abort', giveUp);
      await arrival.confirm();
    },
  };
}

export const destinationAt = (host: string, port: number): TeleportTarget => ({
  host,
  bind: isLoopback(host) ? host : '',
  port,
  password: newSecret(),
});

export const addressFromAfar = ({ settings: { teleportAddress, address } }: VmHost): string =>
  teleportAddress ?? (isLoopback(address) ? hostname() : address);

function addressOf(target: VmHost, { settings: source }: VmHost): string {
  const { address, teleportAddress } = target.settings;
  const together = address === source.address && teleportAddress === source.teleportAddress;
  return together ? '127.0.0.1' : addressFromAfar(target);
}

function requireReady(target: Vm): void {
  target.requireIdle();
  const { name, state } = target.info;
  if (!TELEPORT_TARGET_STATES.includes(state)) throw targetNotOff.error({ name, state });
}

async function expectAt(target: Vm, at: TeleportTarget): Promise<Arrival> {
  await target.screen.prepareStart(false);
  let waiting = true;
  const received = target.host.backend.teleporter.receive(target.uuid, at).finally(() => {
    waiting = false;
  });
  return {
    at,
    received,
    confirm: () =>
      target.attempt(
        () => received,
        () => isLive(target.info.state),
      ),
    giveUp: () => stopWaiting(target, () => waiting),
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
