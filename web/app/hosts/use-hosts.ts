import { useEffect, useState } from 'preact/hooks';
import { useRequest } from '../use-request.tsx';
import { useTick } from '../virtualbox/use-tick.ts';
import { knownHosts } from './mounts.ts';

/** The gateway answers from memory. A host without VMs shows in no event. */
const REFRESH_MS = 3000;

/** The hosts that this person may see, kept current. */
export function useHosts() {
  const [worthAsking, setWorthAsking] = useState(true);
  const answer = useRequest('GET /api/hosts', {}, useTick(worthAsking ? REFRESH_MS : undefined));
  useEffect(() => {
    if (!answer.value) return;
    knownHosts.value = answer.value;
    setWorthAsking(answer.value.length > 0);
  }, [answer.value]);
  return answer;
}
