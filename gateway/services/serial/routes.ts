import { z } from 'zod';
import { taskRoute } from '../../../protocol/api/tasks.ts';
import type { SerialPortSummary } from '../../../protocol/serial/api.ts';
import type { Settings } from '../../config/settings.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { machineParams, problemSchema } from '../../core/machines/schemas.ts';
import { SERIAL_PORT_NUMBERS } from '../../virtualbox/capabilities/serial.ts';
import { asVm, runTask } from '../../virtualbox/routes/task.ts';
import { listPorts, setUpPort } from './ports.ts';
import type { SerialConsoles } from './serial-consoles.ts';

const PORTS = '/api/machines/:id/serial';

const params = machineParams.extend({
  port: z.coerce.number().int().min(1).max(SERIAL_PORT_NUMBERS.length).describe('1 for COM1'),
});

const portSchema = z
  .object({
    number: z.int().describe('1 for COM1'),
    problem: problemSchema.optional(),
    warning: problemSchema.optional(),
    canSetUp: z.boolean().describe('Whether PUT would now make it a private socket or pipe'),
    connectedTo: z.string().optional().describe('What setting it up would replace'),
  })
  .meta({ id: 'SerialPort' }) satisfies z.ZodType<SerialPortSummary>;

export function addSerialRoutes(
  http: HttpServer,
  consoles: SerialConsoles,
  settings: Pick<Settings, 'targets' | 'dataDir'>,
): void {
  http.get(
    PORTS,
    {
      config: { access: 'serial' },
      schema: {
        summary: "List a machine's serial ports",
        params: machineParams,
        response: { 200: z.array(portSchema) },
      },
    },
    async ({ machine, principal }) => {
      const mayChange = principal.can('administer', machine);
      const ports = await listPorts(machine, settings);
      return ports.map((port) => ({ ...port, canSetUp: port.canSetUp && mayChange }));
    },
  );
  http.put(
    `${PORTS}/:port`,
    {
      config: { access: 'administer' },
      schema: {
        querystring: taskRoute.querystring,
        response: taskRoute.response,
        summary: "Connect a local VM's serial port to a socket or pipe",
        params,
      },
    },
    async (request, reply) =>
      runTask(request, reply, await setUpPort(asVm(request.machine), request.params.port, settings)),
  );
  http.get(
    `${PORTS}/:port`,
    { websocket: true, config: { access: 'serial' }, schema: { params } },
    (socket, request) => consoles.serve(socket, request.principal, request.machine, request.params.port),
  );
}
