import { WebSocket } from 'ws';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { RELAY_PROTOCOL } from '../../protocol/relay/message.ts';
import { ScriptSocket } from '../services/scripts/script-socket.ts';
import { ScriptViewer } from '../services/scripts/script-viewer.ts';
import type { GatewayApi } from './gateway-api.ts';
import type { Link, LinkRequest } from './link.ts';

const HANDSHAKE_TIMEOUT_MS = 15_000;
/** The most that a gateway queues for a viewer. */
const MAX_MESSAGE_BYTES = 256 * 1024 * 1024;

export const consoleSocket = (api: GatewayApi, id: string, lifetime: Lifetime): ScriptSocket =>
  machineSocket(api, id, 'console', lifetime);

export function machineSocket(
  { url, token }: GatewayApi,
  id: string,
  path: string,
  lifetime: Lifetime,
): ScriptSocket {
  const socket = new WebSocket(
    new URL(`api/machines/${encodeURIComponent(id)}/${path}`, url),
    RELAY_PROTOCOL,
    {
      headers: { authorization: `Bearer ${token}` },
      handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
      maxPayload: MAX_MESSAGE_BYTES,
    },
  );
  return new ScriptSocket(socket, lifetime);
}

/** Joins a machine's console as any viewer does. */
export async function linkThrough(api: GatewayApi, id: string, request: LinkRequest): Promise<Link> {
  const { screen, lifetime, lost, ...opening } = request;
  const socket = consoleSocket(api, id, lifetime.child());
  socket.lifetime.add(() => socket.loss && lost(socket.loss));
  const viewer = await ScriptViewer.join(socket, opening);
  await viewer.watch(screen);
  return viewer;
}
