import { z } from 'zod';
import * as failures from '../failures/serial.ts';
import { HOST_FAILURES } from '../failures/virtualbox.ts';
import { failureSchema, machineParams, type Routes, type Shape } from './route.ts';
import { taskRoute } from './tasks.ts';

const portSchema = z
  .object({
    number: z.int().describe('1 for COM1'),
    problem: failureSchema.optional().describe('Why the gateway cannot use it, even when the machine runs'),
    warning: failureSchema.optional().describe('It works, but anyone on the network can use it too'),
    canSetUp: z.boolean().describe('Whether PUT would now make it a private socket or pipe'),
    connectedTo: z.string().optional().describe('What setting it up would replace'),
  })
  .meta({ id: 'SerialPort' });

export type SerialPortSummary = Shape<typeof portSchema>;

export const serialPortParams = machineParams.extend({
  port: z.coerce.number().int().min(1).max(4).describe('1 for COM1'),
});

export const serialRoutes = {
  'GET /api/machines/:id/serial': {
    summary: "List a machine's serial ports. A VM has four, switched on or not",
    access: 'serial',
    params: machineParams,
    response: { 200: z.array(portSchema) },
    failures: HOST_FAILURES,
  },
  'PUT /api/machines/:id/serial/:port': {
    ...taskRoute,
    summary: "Connect a local VM's serial port to a socket or pipe",
    access: 'administer',
    params: serialPortParams,
    failures: [
      ...taskRoute.failures,
      failures.portOffInUse,
      failures.portOffElsewhere,
      failures.portDisconnectedInUse,
      failures.portDisconnectedElsewhere,
      failures.portTakenInUse,
      failures.portTakenElsewhere,
      failures.portOpenInUse,
      failures.portOpenElsewhere,
      failures.socketPathTooLong,
    ],
  },
} satisfies Routes;
