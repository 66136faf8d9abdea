import { useEffect, useState } from 'preact/hooks';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { request } from '../request.ts';
import { useTick } from './use-tick.ts';

const ASK_AGAIN_MS = 5000;

/** By id, a warning for each VM at whose console someone else is. Undefined until the gateway has answered. */
export function usePeopleWarnings(
  vms: readonly VmSummary[],
): ReadonlyMap<string, string | undefined> | undefined {
  const ids = vms.filter(({ state }) => isLive(state)).map(({ id }) => id);
  const [warnings, setWarnings] = useState<Map<string, string | undefined>>();
  const tick = useTick(ids.length > 0 ? ASK_AGAIN_MS : undefined);
  useEffect(() => {
    let wanted = true;
    void Promise.all(ids.map(async (id) => [id, await warningFor(id)] as const)).then(
      (found) => wanted && setWarnings(new Map(found)),
    );
    return () => {
      wanted = false;
    };
  }, [ids.join(), tick]);
  return ids.length === 0 ? new Map() : warnings;
}

async function warningFor(id: string): Promise<string | undefined> {
  const people = await request('GET /api/machines/:id/people', { id }).catch(() => undefined);
  if (!people) return 'The gateway did not say who is at its console.';
  const names = people.filter(({ you }) => !you).map(({ name }) => name);
  if (names.length === 0) return undefined;
  return `${new Intl.ListFormat('en').format(names)} ${names.length > 1 ? 'are' : 'is'} at its console now.`;
}
