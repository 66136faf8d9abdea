import { gatewayRoutes } from './gateway.ts';

/** Every route of the HTTP API. The gateway serves and describes it; the page imports only its type. */
export const API = {
  ...gatewayRoutes,
};

export type Api = typeof API;
