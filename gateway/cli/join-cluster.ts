import { refuse } from '../config/config-error.ts';
import type { Settings } from '../config/settings.ts';
import { ALONE, type Cluster } from '../core/cluster/cluster.ts';
import type { ClusterParts } from '../core/cluster/linked-cluster.ts';

export async function joinCluster(
  parts: ClusterParts,
  { link, tokenIsRandom }: Pick<Settings, 'link' | 'tokenIsRandom'>,
): Promise<Cluster> {
  if (!parts.coordination.shared) {
    return link ? refuse('--link is for gateways that share a database. Add --store postgres://…') : ALONE;
  }
  if (link && tokenIsRandom) {
    refuse("Linked gateways need the same owner's token. Give each the same one, with --token or as token.");
  }
  const { LinkedCluster } = await import('../core/cluster/linked-cluster.ts');
  return new LinkedCluster(parts);
}
