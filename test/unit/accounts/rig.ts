import { onTestFinished, vi } from 'vitest';
import { runGateway } from '../../support/in-process.ts';
import { startServer } from '../../support/server.ts';

/** A gateway with the machines `web` (in /Lab/Web) and `db`, which are one and the same server. */
export async function start({ server: options, ...config } = {}) {
  const server = await startServer({
    monitors: [{ width: 320, height: 200 }],
    connections: 'multi',
    ...options,
  });
  const address = `127.0.0.1:${server.port}`;
  const gateway = await runGateway({
    targets: { web: { address, groups: ['/Lab/Web'] }, db: address },
    ...config,
  });
  onTestFinished(() => Promise.all([gateway.close(), server.close()]));
  return { server, gateway };
}

export const status = async (caller, path, options) => (await caller.fetch(path, options)).status;

/** Moves the calendar on, and leaves timers alone. */
export function skipAhead(ms) {
  vi.setSystemTime(Date.now() + ms);
  onTestFinished(() => vi.useRealTimers());
}

export async function withToken(gateway, holder, request = {}) {
  const response = await holder.fetch('/api/account/tokens', { json: { name: 'script', ...request } });
  const { id, secret } = await response.json();
  return { ...gateway.as({ authorization: `Bearer ${secret}` }), id, secret };
}
