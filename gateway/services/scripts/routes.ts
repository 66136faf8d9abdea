import { busy } from '../../../protocol/failures/tasks.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { requireSight, type SightParts } from '../../virtualbox/routes/display.ts';
import { Vm } from '../../virtualbox/vm.ts';
import type { ViewerParts } from './as-viewer.ts';
import { askVirtualBox } from './screenshots.ts';

const loadViewer = () => import('./as-viewer.ts');

export function addScriptRoutes(http: HttpServer, parts: ViewerParts & SightParts & { audit: Audit }): void {
  async function readyToSee(principal: Principal, vm: Vm): Promise<void> {
    if (!isLive(vm.info.state) && !vm.busy && !vm.host.problem) await vm.observe();
    await requireSight(principal, vm, parts);
  }

  route(http, 'GET /api/machines/:id/screenshot', async (request, reply) => {
    const { machine, principal, query } = request;
    const { monitor } = query;
    let png: Uint8Array;
    if (machine instanceof Vm) {
      await readyToSee(principal, machine);
      png = await askVirtualBox(machine, monitor);
    } else {
      const { asViewer } = await loadViewer();
      png = await asViewer(parts, reply, { monitor, watchOnly: true }, async (viewer) =>
        (await viewer.look()).png(),
      );
    }
    parts.audit.record('console.screenshot', request, { monitor });
    return reply.type('image/png').send(png);
  });

  route(http, 'GET /api/machines/:id/screen-text', async (request, reply) => {
    const { machine, principal, query } = request;
    const { monitor } = query;
    let text: string;
    if (machine instanceof Vm) {
      await readyToSee(principal, machine);
      const { readScreenshots } = await import('./screen-text.ts');
      text = await readScreenshots(() => askVirtualBox(machine, monitor));
    } else {
      const { asViewer } = await loadViewer();
      text = await asViewer(parts, reply, { monitor, watchOnly: true }, async (viewer) =>
        (await viewer.look()).text(),
      );
    }
    parts.audit.record('screen-text.read', request, { characters: text.length });
    return { text };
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
