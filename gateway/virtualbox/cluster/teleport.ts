import type { Logger } from 'pino';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import { changingHands } from '../../../protocol/failures/virtualbox.ts';
import { toFailure } from '../../base/failures.ts';
import { pause } from '../../base/scheduling.ts';
import type { Cluster } from '../../core/cluster/cluster.ts';
import type { TaskPlan, Tasks } from '../../core/tasks/tasks.ts';
import { addressFromAfar, arrivalTask, type Destination, destinationAt } from '../actions/teleport.ts';
import type { TeleportTarget } from '../capabilities/control.ts';
import type { Fleet, Hosts } from '../hosts.ts';

const LOOK_MS = 250;

interface Order {
  readonly id: string;
  readonly source: string;
  readonly port: number;
  readonly by: TaskPlan['by'];
}

/** Null from a gateway that does not have the VM. */
type Answer = { task: string; destination: TeleportTarget } | { failure: Failure } | null;

interface Parts {
  readonly hosts: Hosts;
  readonly tasks: Tasks;
  readonly cluster: Cluster;
  readonly lifetime: Lifetime;
  readonly log: Logger;
}

/** A VM of another gateway's host waits in a task of its own there, which the source follows in the store. */
export function receiveTeleports({ hosts, tasks, cluster, lifetime, log }: Parts): Fleet['teleportTarget'] {
  const ask = cluster.poll<Order, Answer>('teleport', async ({ id, source, port, by }) => {
    const target = hosts.machines().find((vm) => vm.id === id);
    if (!target) return null;
    try {
      const destination = destinationAt(addressFromAfar(target.host), port);
      const { task } = await target.startTask(arrivalTask(target, source, destination), by, 'administer');
      return { task: task.id, destination };
    } catch (error) {
      return { failure: toFailure(error, log) };
    }
  });

  async function outcomeOf(id: string): Promise<void> {
    while (!lifetime.ended) {
      const { record } = (await tasks.find(id).catch(() => undefined)) ?? {};
      if (record?.error) throw new FailureError(record.error);
      if (record?.status === 'done') return;
      await pause(LOOK_MS, lifetime);
    }
    throw changingHands.error();
  }

  return ({ summary: { id, name } }, { id: byId, name: byName, address }): Destination => ({
    name,
    async expect(source, port) {
      const answers = await ask({
        id,
        source: source.info.name,
        port,
        by: { id: byId, name: byName, address },
      });
      const answer = answers.find((each) => each !== null);
      if (!answer) throw changingHands.error();
      if ('failure' in answer) throw new FailureError(answer.failure);
      const received = outcomeOf(answer.task);
      return {
        at: answer.destination,
        received,
        confirm: () => received,
        giveUp: () => tasks.cancel(answer.task),
      };
    },
  });
}
