import type { Logger } from 'pino';
import type { VmEvent } from '../../../protocol/api/events.ts';
import type { Webhook } from '../../../protocol/api/webhooks.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { repeat } from '../../base/repeat.ts';
import { webhookPurpose } from '../../store/sealed.ts';
import type { Store } from '../../store/store.ts';
import type { EventTables } from '../../store/tables/events.ts';
import type { Vault } from '../../store/vault.ts';
import { messageFor } from './message.ts';
import { wants } from './outbox.ts';
import { POST_TIMEOUT_MS, post, type Refusal } from './post.ts';

const RETRY_MS = { first: 2000, longest: 10 * 60_000 };
const KEEP_TRYING_MS = 3 * 24 * 3_600_000;
/** For what another process has left in the store. */
const LOOK_MS = 15_000;
/** For so long a webhook is one gateway's. */
const CLAIM_MS = POST_TIMEOUT_MS + 5000;

type Row = EventTables['webhooks'];

interface SenderParts {
  readonly store: Store;
  readonly vault: Vault;
  readonly log: Logger;
  readonly lifetime: Lifetime;
  /** The page's address, for links. */
  readonly page: URL | undefined;
}

/** Sends each webhook's events in order, at least once. One that fails holds up no other webhook. */
export class WebhookSender {
  readonly #parts: SenderParts;
  readonly #stop = new AbortController();
  /** By webhook. */
  readonly #sending = new Map<string, Promise<void>>();
  readonly #timers = new Map<string, NodeJS.Timeout>();
  /** `WEBHOOK EVENT`, for those that went out while the store was failing. */
  readonly #sentEarly = new Set<string>();

  constructor(parts: SenderParts) {
    this.#parts = parts;
    parts.lifetime.add(() => {
      this.#stop.abort();
      for (const timer of this.#timers.values()) clearTimeout(timer);
    });
    repeat(parts.lifetime, LOOK_MS, () => this.sendWaiting());
    void this.sendWaiting();
  }

  async sendWaiting(): Promise<void> {
    await this.#safely(async () => {
      const rows = await this.#parts.store
        .selectFrom('webhookDeliveries')
        .select('webhookId')
        .distinct()
        .execute();
      for (const { webhookId } of rows) this.#wake(webhookId);
    });
  }

  /** Word of a full disk cannot wait for a store that is on it. */
  sendUnstored(event: VmEvent): Promise<void> {
    return this.#safely(async () => {
      const webhooks = await this.#parts.store.selectFrom('webhooks').selectAll().execute();
      const send = async (webhook: Row) => {
        if (!(await this.#send(webhook, event))) this.#sentEarly.add(`${webhook.id} ${event.id}`);
      };
      await Promise.all(webhooks.filter((webhook) => wants(webhook, event)).map(send));
    });
  }

  async test(webhook: Row, event: VmEvent): Promise<Refusal | undefined> {
    const refusal = await this.#send(webhook, event);
    // One that works again need not sit out its wait.
    const mended = !refusal && webhook.failures > 0 && !this.#sending.has(webhook.id);
    const outcome = { triedAt: Date.now(), problem: refusal?.reason ?? null };
    await this.#update(webhook.id, { ...outcome, ...(mended && { dueAt: 0, failures: 0 }) });
    this.#wake(webhook.id);
    return refusal;
  }

  async settled(): Promise<void> {
    await Promise.all(this.#sending.values());
  }

  #wake(id: string): void {
    if (this.#stop.signal.aborted) return;
    const sending = Promise.resolve(this.#sending.get(id))
      .then(() => this.#safely(() => this.#drain(id)))
      .finally(() => this.#sending.get(id) === sending && this.#sending.delete(id));
    this.#sending.set(id, sending);
  }

  async #drain(id: string): Promise<void> {
    const { store, log } = this.#parts;
    while (!this.#stop.signal.aborted) {
      const webhook = await store.selectFrom('webhooks').selectAll().where('id', '=', id).executeTakeFirst();
      const deliveries = store.selectFrom('webhookDeliveries').selectAll().where('webhookId', '=', id);
      const delivery = await deliveries.orderBy('id').limit(1).executeTakeFirst();
      if (!webhook || !delivery) return;
      const wait = webhook.dueAt - Date.now();
      // A longer one comes of a clock that was set back.
      if (wait > 0 && wait <= RETRY_MS.longest) return this.#wakeIn(id, wait);
      if (!(await this.#claim(webhook))) continue;

      const event: VmEvent = JSON.parse(delivery.event);
      const refusal = this.#sentEarly.delete(`${id} ${event.id}`)
        ? undefined
        : await this.#send(webhook, event);
      if (refusal && this.#stop.signal.aborted) return this.#update(id, { dueAt: 0 });
      const again = refusal && !refusal.final && Date.now() - Date.parse(event.at) < KEEP_TRYING_MS;
      if (refusal) log.warn({ webhook: webhook.name, again }, `a webhook failed. ${refusal.reason}`);
      if (!again) await store.deleteFrom('webhookDeliveries').where('id', '=', delivery.id).execute();
      const delay = Math.max(RETRY_MS.first * 2 ** webhook.failures, refusal?.retryAfterMs ?? 0);
      await this.#update(id, {
        dueAt: again ? Date.now() + Math.min(delay, RETRY_MS.longest) : 0,
        failures: again ? webhook.failures + 1 : 0,
        triedAt: Date.now(),
        problem: refusal?.reason ?? null,
      });
    }
  }

  #wakeIn(id: string, ms: number): void {
    clearTimeout(this.#timers.get(id));
    this.#timers.set(id, setTimeout(() => this.#wake(id), ms).unref());
  }

  /** Fails if another gateway has tried since the webhook was read. */
  async #claim({ id, dueAt, triedAt }: Row): Promise<boolean> {
    const { numUpdatedRows } = await this.#parts.store
      .updateTable('webhooks')
      .set({ dueAt: Date.now() + CLAIM_MS })
      .where('id', '=', id)
      .where('dueAt', '=', dueAt)
      .where('triedAt', triedAt === null ? 'is' : '=', triedAt)
      .executeTakeFirstOrThrow();
    return numUpdatedRows > 0;
  }

  async #send({ id, sealed, format }: Row, event: VmEvent): Promise<Refusal | undefined> {
    const { vault, page } = this.#parts;
    const opened = vault.open(sealed, webhookPurpose(id));
    if (!opened) return { reason: "Its address cannot be read with the store's present key." };
    const { url, secret } = JSON.parse(opened);
    return post(url, messageFor(event, format as Webhook['format'], secret, page), this.#stop.signal);
  }

  async #update(id: string, fields: Partial<Row>): Promise<void> {
    await this.#parts.store.updateTable('webhooks').set(fields).where('id', '=', id).execute();
  }

  #safely(work: () => Promise<void>): Promise<void> {
    return work().catch((err) => {
      if (!this.#stop.signal.aborted) this.#parts.log.error({ err }, 'webhooks could not be sent');
    });
  }
}
