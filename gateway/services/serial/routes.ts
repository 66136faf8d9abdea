import { serialPortParams } from '../../../protocol/api/serial.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import type { Settings } from '../../config/settings.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { asVm, runTask } from '../../virtualbox/routes/task.ts';
import { listPorts } from './ports.ts';
import type { SerialConsoles } from './serial-consoles.ts';

export function addSerialRoutes(
  http: HttpServer,
  consoles: SerialConsoles,
  settings: Pick<Settings, 'targets'>,
): void {
  route(http, 'GET /api/machines/:id/serial', async ({ machine, principal }) => {
    const mayChange = principal.can('administer', machine);
    const ports = await listPorts(machine, settings);
    return ports.map((port) => ({ ...port, canSetUp: port.canSetUp && mayChange }));
  });
  route(http, 'PUT /api/machines/:id/serial/:port', async (request, reply) => {
    const vm = asVm(request.machine);
    const number = request.params.port;
    vm.requireIdle();
    await vm.refresh();
    const { canSetUp, problem, warning } = (await listPorts(vm, settings))[number - 1]!;
    const obstacle = problem ?? warning;
    if (obstacle && !canSetUp) throw new FailureError(obstacle);
    return runTask(request, reply, {
      kind: 'serial.set-up',
      label: 'Setting up the serial port',
      parameters: { port: number },
      async run() {
        if (obstacle) await vm.screen.serialSockets.setUp(number);
      },
    });
  });
  http.get(
    '/api/machines/:id/serial/:port',
    { websocket: true, config: { access: 'serial' }, schema: { params: serialPortParams } },
    (socket, request) => consoles.serve(socket, request.principal, request.machine, request.params.port),
  );
}
