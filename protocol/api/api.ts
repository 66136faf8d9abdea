import { auditRoutes } from './audit.ts';
import { displayRoutes } from './displays.ts';
import { gatewayRoutes } from './gateway.ts';
import { machineRoutes } from './machines.ts';
import { serialRoutes } from './serial.ts';
import { taskRoutes } from './tasks.ts';
import { virtualBoxRoutes } from './virtualbox.ts';

/** Every route of the HTTP API. The gateway serves and describes it; the page imports only its type. */
export const API = {
  ...gatewayRoutes,
  ...serialRoutes,
  ...machineRoutes,
  ...virtualBoxRoutes,
  ...displayRoutes,
  ...taskRoutes,
  ...auditRoutes,
};

export type Api = typeof API;
