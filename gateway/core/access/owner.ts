import type { Settings } from '../../config/settings.ts';
import type { Catalog } from '../machines/catalog.ts';
import type { Principal } from './principal.ts';

/** Guesses at the token are not throttled, since that would let anyone lock the owner out. */
export const SHORTEST_SAFE_TOKEN = 16;

/** Whoever holds the token may do everything. */
export const OWNER: Principal = { id: 'owner', name: 'Owner', ended: false, can: () => true };

/**
 * One target, or the demo, opens at once; anything else starts at the list. The machine goes in the query,
 * since a fragment here would replace the link's own, which only the browser knows.
 */
export function landingPage(
  { targets, virtualBoxHosts }: Pick<Settings, 'targets' | 'virtualBoxHosts'>,
  machines: Catalog,
): string {
  if (virtualBoxHosts.length > 0) return './';
  const demo = machines.list().find(({ summary }) => summary.kind === 'demo')?.summary;
  const only = targets.length <= 1 ? (targets[0] ?? demo) : undefined;
  return only ? `./?open=${encodeURIComponent(only.id)}` : './';
}
