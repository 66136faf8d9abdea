import { randomBytes, randomUUID } from 'node:crypto';
import type { Webhook } from '../../../protocol/api/webhooks.ts';
import { noSuchWebhook, tooManyWebhooks, webhookFailed } from '../../../protocol/failures/events.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { webhookPurpose } from '../../store/sealed.ts';
import type { Store } from '../../store/store.ts';
import type { Vault } from '../../store/vault.ts';
import { SECRET_PREFIX } from './message.ts';
import type { WebhookSender } from './sender.ts';

const MAX_WEBHOOKS = 20;

interface Parts {
  readonly store: Store;
  readonly vault: Vault;
  readonly audit: Audit;
  readonly sender: WebhookSender;
}

export function addWebhookRoutes(http: HttpServer, { store, vault, audit, sender }: Parts): void {
  async function find(id: string) {
    const webhook = await store.selectFrom('webhooks').selectAll().where('id', '=', id).executeTakeFirst();
    if (!webhook) throw noSuchWebhook.error();
    return webhook;
  }

  route(http, 'GET /api/webhooks', async () => {
    const rows = await store
      .selectFrom('webhooks')
      .selectAll()
      .select(({ selectFrom, fn }) =>
        selectFrom('webhookDeliveries')
          .whereRef('webhookId', '=', 'webhooks.id')
          .select(fn.countAll().as('count'))
          .as('waiting'),
      )
      .orderBy('name')
      .execute();
    return rows.map(({ id, name, format, events, waiting, triedAt, problem }) => ({
      ...({ id, name, format, events } as Webhook),
      waiting: Number(waiting),
      lastTriedAt: triedAt === null ? undefined : new Date(triedAt).toISOString(),
      problem: problem ?? undefined,
    }));
  });

  route(http, 'POST /api/webhooks', async (request) => {
    const { url, ...fields } = request.body;
    const id = randomUUID();
    const secret = SECRET_PREFIX + randomBytes(32).toString('base64');
    const sealed = vault.seal(JSON.stringify({ url, secret }), webhookPurpose(id));
    await store.transaction().execute(async (store) => {
      const others = await store.selectFrom('webhooks').select('id').execute();
      if (others.length >= MAX_WEBHOOKS) throw tooManyWebhooks.error({ limit: MAX_WEBHOOKS });
      await store
        .insertInto('webhooks')
        .values({ id, ...fields, sealed, dueAt: 0, failures: 0 })
        .execute();
    });
    audit.record('webhook.changed', request, { webhook: fields.name, change: 'added' });
    return { id, secret };
  });

  route(http, 'POST /api/webhooks/:webhook/test', async (request) => {
    const webhook = await find(request.params.webhook);
    audit.record('webhook.changed', request, { webhook: webhook.name, change: 'tested' });
    const refusal = await sender.test(webhook, {
      id: randomUUID(),
      at: new Date().toISOString(),
      kind: 'test',
    });
    if (refusal) throw webhookFailed.error({ reason: refusal.reason });
  });

  route(http, 'DELETE /api/webhooks/:webhook', async (request) => {
    const { id, name } = await find(request.params.webhook);
    await store.deleteFrom('webhooks').where('id', '=', id).execute();
    audit.record('webhook.changed', request, { webhook: name, change: 'removed' });
  });
}
