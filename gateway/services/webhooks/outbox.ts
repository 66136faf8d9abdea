import type { VmEvent } from '../../../protocol/api/events.ts';
import { weightOf } from '../../../protocol/virtualbox/events.ts';
import type { Store } from '../../store/store.ts';

const MAX_WAITING = 1000;

export const wants = (webhook: { events: string }, { kind }: VmEvent): boolean =>
  webhook.events === 'all' || weightOf(kind) !== 'routine';

/** Leaves an event in the store for each webhook that wants it. Any gateway then sends it. */
export async function queueForWebhooks(store: Store, event: VmEvent): Promise<void> {
  for (const webhook of await store.selectFrom('webhooks').select(['id', 'events']).execute()) {
    if (!wants(webhook, event)) continue;
    await store
      .insertInto('webhookDeliveries')
      .values({ webhookId: webhook.id, event: JSON.stringify(event) })
      .execute();
    const newestToGo = store
      .selectFrom('webhookDeliveries')
      .select('id')
      .where('webhookId', '=', webhook.id)
      .orderBy('id', 'desc')
      .limit(1)
      .offset(MAX_WAITING);
    await store
      .deleteFrom('webhookDeliveries')
      .where('webhookId', '=', webhook.id)
      .where('id', '<=', newestToGo)
      .execute();
  }
}
