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

/** Stops the clock that rates are measured by. The result moves it on. */
export function stopwatch() {
  let now = performance.now();
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => spy.mockRestore());
  return (ms) => {
    now += ms;
  };
}

/** Another gateway on the same data folder, and a way to send a caller's requests there. */
export async function beside(gateway, config = {}) {
  const { gateway: other } = await start({ dataDir: gateway.dataDir, ...config });
  return { ...other, for: ({ headers }) => other.as(headers) };
}
