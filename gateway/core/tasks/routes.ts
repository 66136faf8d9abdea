import { noSuchTask, notCancellable } from '../../../protocol/failures/tasks.ts';
import { mayOnHost, onHost } from '../access/hosts.ts';
import type { Principal } from '../access/principal.ts';
import type { Audit } from '../audit/audit.ts';
import { route } from '../http/route.ts';
import type { HttpServer } from '../http/server.ts';
import type { Catalog } from '../machines/catalog.ts';
import type { StoredTask } from './task-store.ts';
import type { Tasks } from './tasks.ts';

export function addTaskRoutes(http: HttpServer, tasks: Tasks, machines: Catalog, audit: Audit): void {
  const machinesById = () => new Map(machines.list().map((machine) => [machine.summary.id, machine]));

  /** By today's grants, even for whoever began it. */
  function visibleTo(principal: Principal) {
    const known = machinesById();
    return ({ record: { machine: id = '', host }, permission, actorId }: StoredTask) => {
      const machine = known.get(id);
      if (machine || host === undefined) return principal.can(permission, machine);
      if (actorId !== principal.id) return principal.can(permission, onHost(host));
      // The grants on a VM go with it, and whoever deleted it still needs the outcome.
      return id !== '' || mayOnHost(principal, permission, host);
    };
  }

  async function find(principal: Principal, id: string) {
    const task = await tasks.find(id);
    if (!task || !visibleTo(principal)(task)) throw noSuchTask.error();
    return task.record;
  }

  route(http, 'GET /api/tasks', async ({ principal, query }) =>
    (await tasks.list(query.machine))
      .filter(({ record }) => query.kinds?.split(',').includes(record.kind) ?? true)
      .filter(visibleTo(principal))
      .map(({ record }) => record),
  );
  route(http, 'GET /api/tasks/:task', ({ principal, params }) => find(principal, params.task));
  route(http, 'POST /api/tasks/:task/cancel', async ({ principal, params }) => {
    const task = await find(principal, params.task);
    if (task.status !== 'running') return task;
    if (!task.cancellable) throw notCancellable.error();
    await tasks.cancel(task.id);
    const machine = machinesById().get(task.machine ?? '');
    audit.record('task.cancelled', { principal, machine }, { task: task.kind });
    return task;
  });
}
