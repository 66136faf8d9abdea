import { signal } from '@preact/signals';
import type { MachineSummary } from '../../../protocol/relay/machine.ts';
import { type ApiError, api } from '../api.ts';

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 10_000;

interface Changes {
  readonly changed: readonly MachineSummary[];
  readonly removed: readonly string[];
}

/** By id; undefined until the gateway has answered. A summary that has not changed keeps its identity. */
export const machines = signal<ReadonlyMap<string, MachineSummary>>();

/** Why `machines` may be out of date. */
export const outage = signal<ApiError>();

const byId = (summaries: readonly MachineSummary[]) => summaries.map((each) => [each.id, each] as const);

/** Keeps `machines` current, until the returned function is called. */
export function watchMachines(): () => void {
  const stopped = new AbortController();
  const { signal } = stopped;
  let socket: WebSocket | undefined;
  let timer: number | undefined;
  let retryMs = FIRST_RETRY_MS;

  // HTTP goes first: it can say why it was refused, and it passes a proxy that stops WebSockets.
  async function connect() {
    try {
      const summaries = await api<MachineSummary[]>('machines');
      if (signal.aborted) return;
      machines.value = new Map(byId(summaries));
      outage.value = undefined;
      listen();
    } catch (error) {
      if (signal.aborted) return;
      outage.value = error as ApiError;
      retry();
    }
  }

  function listen() {
    let known = new Map<string, MachineSummary>();
    const apply = ({ changed, removed }: Changes) => {
      retryMs = FIRST_RETRY_MS;
      known = new Map([...known, ...byId(changed)]);
      for (const id of removed) known.delete(id);
      machines.value = known;
    };
    socket = new WebSocket(new URL('api/events', document.baseURI).href.replace(/^http/, 'ws'));
    socket.addEventListener('message', ({ data }) => apply(JSON.parse(data)), { signal });
    socket.addEventListener('close', retry, { signal });
  }

  function retry() {
    timer = window.setTimeout(connect, retryMs);
    retryMs = Math.min(retryMs * 2, LONGEST_RETRY_MS);
  }

  void connect();
  return () => {
    stopped.abort();
    clearTimeout(timer);
    socket?.close();
    machines.value = undefined;
    outage.value = undefined;
  };
}
