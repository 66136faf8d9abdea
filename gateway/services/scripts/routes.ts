import { noSuchMonitor } from '../../../protocol/failures/display.ts';
import { busy } from '../../../protocol/failures/tasks.ts';
import { notRunning } from '../../../protocol/failures/virtualbox.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { SHUTDOWN_TASK } from '../../virtualbox/actions/power.ts';
import { requireReachable } from '../../virtualbox/capability.ts';
import { requireSight, type SightParts } from '../../virtualbox/routes/display.ts';
import { Vm } from '../../virtualbox/vm.ts';
import type { ViewerParts } from './as-viewer.ts';

const loadViewer = () => import('./as-viewer.ts');

export function addScriptRoutes(http: HttpServer, parts: ViewerParts & SightParts & { audit: Audit }): void {
  route(http, 'GET /api/machines/:id/screenshot', async (request, reply) => {
    const { machine, principal, query } = request;
    const { monitor } = query;
    let png: Uint8Array;
    if (machine instanceof Vm) {
      if (!isLive(machine.info.state) && !machine.busy && !machine.host.problem) await machine.observe();
      await requireSight(principal, machine, parts);
      png = await askVirtualBox(machine, monitor);
    } else {
      const { asViewer } = await loadViewer();
      png = await asViewer(parts, reply, { monitor, watchOnly: true }, (viewer) => viewer.screenshot());
    }
    parts.audit.record('console.screenshot', request, { monitor });
    return reply.type('image/png').send(png);
  });

  /** Two texts at once would be shuffled into each other. */
  const typing = new Set<string>();
  route(http, 'POST /api/machines/:id/keyboard', async (request, reply) => {
    const { id } = request.machine.summary;
    if (typing.has(id)) throw busy.error({ label: 'Typing' });
    typing.add(id);
    try {
      const { asViewer, sendKeys } = await loadViewer();
      await asViewer(parts, reply, {}, (viewer) => sendKeys(viewer, request.body));
    } finally {
      typing.delete(id);
    }
  });
}

/** Exact at once, and with no remote display too. */
function askVirtualBox(vm: Vm, monitor: number): Promise<Uint8Array> {
  return vm.host.screenshots.run(async () => {
    requireReachable(vm.host);
    // Behind a task it would hold up the other VMs' too. A shutdown only waits, and one wants to see for what.
    if (vm.tasks.some(({ kind }) => kind !== SHUTDOWN_TASK)) vm.requireIdle();
    if (!isLive(vm.info.state)) throw notRunning.error();
    if (monitor > vm.info.monitors) throw noSuchMonitor.error({ monitor });
    return vm.host.backend.display.screenshot(vm.uuid, { monitor });
  });
}
