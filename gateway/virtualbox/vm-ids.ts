import type { Logger } from 'pino';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { pause } from '../base/scheduling.ts';
import { storedMachineIds } from '../store/machine-ids.ts';
import type { Store } from '../store/store.ts';

/** How long after the start a VM that has no id yet waits for the hosts with a better claim to its UUID. */
const RIVALS_WAIT_MS = 10_000;
const STORE_RETRY_MS = 5000;

export interface VmIdsContext {
  readonly store: Store;
  readonly lifetime: Lifetime;
  readonly log: Logger;
}

const qualified = (uuid: string, hostId: string) => `${uuid}.${hostId}`;

/**
 * A VM's id is its UUID, or `UUID.HOST` if another host's VM has that, as a copied one does. Grants,
 * invitations, passwords and pins hang on the id, so it is given once and stored.
 */
export class VmIds {
  readonly #context: VmIdsContext;
  readonly #isWatched: (hostId: string) => boolean;
  /** In the order of the configuration. */
  readonly #hosts = new Map<string, HostRecord>();

  constructor(hostIds: readonly string[], context: VmIdsContext, isWatched = (_hostId: string) => true) {
    this.#isWatched = isWatched;
    this.#context = context;
    for (const hostId of hostIds) {
      let answered = () => {};
      const answer = new Promise<void>((resolve) => {
        answered = resolve;
      });
      const heard = pause(RIVALS_WAIT_MS, context.lifetime, answer);
      this.#hosts.set(hostId, { ids: new Map(), answered, heard });
    }
  }

  /** Undefined until `assign` has seen the VM. */
  of(hostId: string, uuid: string): string | undefined {
    return this.#hosts.get(hostId)!.ids.get(uuid);
  }

  /** Spares the other hosts the wait for this one. */
  unreachable(hostId: string): void {
    this.#hosts.get(hostId)!.answered();
  }

  /** Takes a host's whole list. Never rejects: while the store fails, it keeps trying. */
  async assign(hostId: string, uuids: readonly string[]): Promise<void> {
    const { lifetime, log } = this.#context;
    const host = this.#hosts.get(hostId)!;
    host.listed = new Set(uuids);
    host.answered();
    const missing = () => uuids.filter((uuid) => !host.ids.has(uuid));
    while (missing().length > 0 && !lifetime.ended) {
      try {
        await this.#load(hostId);
        if (missing().length > 0) await this.#record(hostId, missing());
      } catch (err) {
        if (!lifetime.ended) log.error({ err, host: hostId }, 'the ids of new VMs could not be stored');
        await pause(STORE_RETRY_MS, lifetime);
      }
    }
  }

  async #load(hostId: string): Promise<void> {
    const rows = await this.#context.store
      .selectFrom('vmIds')
      .selectAll()
      .where('hostId', '=', hostId)
      .execute();
    for (const { uuid, id } of rows) this.#hosts.get(hostId)!.ids.set(uuid, id);
  }

  async #record(hostId: string, uuids: readonly string[]): Promise<void> {
    const yielding = new Set<string>();
    // Version 0.1 did not record whose an id was, but has stored things under it.
    const inUse = await storedMachineIds(this.#context.store);
    for (const uuid of uuids) if (await this.#hasBetterRival(hostId, uuid, inUse)) yielding.add(uuid);

    await this.#context.store.transaction().execute(async (store) => {
      const rows = store.selectFrom('vmIds').select('hostId');
      const local = await store.selectFrom('localHosts').select('id').execute();
      const inService = new Set([...this.#hosts.keys(), ...local.map(({ id }) => id)]);
      for (const uuid of uuids) {
        // Another gateway may have been quicker.
        if (await rows.where('hostId', '=', hostId).where('uuid', '=', uuid).executeTakeFirst()) continue;
        const holder = await rows.where('id', '=', uuid).executeTakeFirst();
        // A host that has left the configuration has perhaps only been renamed.
        const taken = yielding.has(uuid) || (holder && inService.has(holder.hostId));
        await store
          .insertInto('vmIds')
          .values({ id: taken ? qualified(uuid, hostId) : uuid, hostId, uuid })
          .onConflict((conflict) => conflict.column('id').doUpdateSet({ hostId }))
          .execute();
      }
    });
  }

  /** Of two that are both new, the one that was known as the copy stays so, or else the later host's is. */
  async #hasBetterRival(hostId: string, uuid: string, inUse: ReadonlySet<string>): Promise<boolean> {
    const wasCopy = (id: string) => inUse.has(qualified(uuid, id));
    const isCopy = wasCopy(hostId);
    let earlier = true;
    for (const [rivalId, rival] of this.#hosts) {
      earlier &&= rivalId !== hostId;
      if (rivalId === hostId || !(earlier || isCopy)) continue;
      // What another gateway has listed is in the store.
      if (this.#isWatched(rivalId)) await rival.heard;
      // The original of a known copy may be on a host that is away.
      if (!(rival.listed?.has(uuid) ?? isCopy)) continue;
      if (!wasCopy(rivalId) || (earlier && isCopy)) return true;
    }
    return false;
  }
}

interface HostRecord {
  /** By UUID. */
  readonly ids: Map<string, string>;
  /** Absent until it has answered. */
  listed?: ReadonlySet<string>;
  answered(): void;
  /** Resolves when it has answered, failed, or been waited for long enough. */
  readonly heard: Promise<void>;
}
