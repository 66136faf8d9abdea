import { useEffect, useState } from 'preact/hooks';
import type { MachineSummary } from '../../../protocol/api/machines.ts';
import type { HostSummary } from '../../../protocol/api/virtualbox.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { request } from '../request.ts';
import type { HostNames } from './sections.ts';

/** The hosts that these machines are on. Until the gateway has named one, its id stands in. */
export function useHostNames(machines: readonly MachineSummary[]): HostNames {
  const ids = [...new Set(machines.filter(isVm).map(({ host }) => host))].sort();
  const [hosts, setHosts] = useState<readonly HostSummary[]>([]);
  useEffect(() => {
    if (ids.length > 1) request('GET /api/hosts').then(setHosts, () => {});
  }, [ids.join()]);
  return new Map(ids.map((id) => [id, hosts.find((host) => host.id === id)?.name ?? id]));
}
