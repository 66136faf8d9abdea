import type { Catalog } from '../machines/catalog.ts';
import type { Cluster } from './cluster.ts';

/** A machine that no host speaks for is held by the gateway that was first asked for it. */
export function holdOnDemand(cluster: Cluster, machines: Catalog): void {
  const ids = new Set(machines.list().map(({ summary }) => summary.id));
  cluster.place(
    ({ routeOptions, params }) => {
      if (!routeOptions.url?.startsWith('/api/machines/:id/')) return undefined;
      const { id } = params as { id: string };
      return ids.has(id) ? `machine:${id}` : undefined;
    },
    { onDemand: true },
  );
}

/** Whether a gateway has gone since this was last asked of the machine. It may have held its console. */
export function orphanTest(cluster: Cluster): (machineId: string) => boolean {
  let asked: Set<string> | undefined;
  cluster.onGone(() => {
    asked = new Set();
  });
  return (machineId) => {
    const isFirst = asked?.has(machineId) === false;
    asked?.add(machineId);
    return isFirst;
  };
}
