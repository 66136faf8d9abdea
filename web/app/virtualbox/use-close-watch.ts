import { useEffect } from 'preact/hooks';
import { api, machinePath } from '../api.ts';

const REFRESH_MS = 10_000;

/** For a page about one VM. Among many VMs, a setting changed elsewhere would otherwise show late. */
export function useCloseWatch(id: string): void {
  useEffect(() => {
    const refresh = () => {
      // The answer also comes with the live list, which reports any outage itself.
      if (!document.hidden) api(machinePath(id, 'refresh'), { method: 'POST' }).catch(() => {});
    };
    refresh();
    const timer = setInterval(refresh, REFRESH_MS);
    return () => clearInterval(timer);
  }, [id]);
}
