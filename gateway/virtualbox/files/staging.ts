import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { cannotStage, noRoomOnHost } from '../../../protocol/failures/files.ts';
import { isSaved, isStopped } from '../../../protocol/virtualbox/states.ts';
import { repeat } from '../../base/repeat.ts';
import { coalesce, pause } from '../../base/scheduling.ts';
import { isAbandoned, RUNNER } from '../../core/tasks/runners.ts';
import type { Store } from '../../store/store.ts';
import type { StagingTables } from '../../store/tables/staging.ts';
import { capabilityOf } from '../capability.ts';
import { pathsOn } from '../computer/computer.ts';
import type { Hosts } from '../hosts.ts';
import type { Vm, VmHost } from '../vm.ts';
import { holdsDiscOf, withdrawDisc } from './disc.ts';
import { type StagedFolder, stagedFolder } from './staged-folder.ts';

/** A VM whose host's disk is full is paused. */
const SPARE_BYTES = 256 * 2 ** 20;
const DISC_HOURS = 4;
const SWEEP_MS = 10_000;
const RETRY_MS = 5 * 60_000;
const CLOSING = { limitMs: 10_000, intervalMs: 100 };

type Row = StagingTables['stagedFolders'];

export interface Stage extends StagedFolder {
  /** Throws unless so much more fits on the host's disk. */
  reserve(bytes: number): Promise<void>;
  /** It has become a disc, and outlasts its transfer. */
  keep(): void;
}

interface Parts {
  readonly store: Store;
  readonly hosts: Hosts;
  readonly log: Logger;
  readonly lifetime: Lifetime;
}

/**
 * Guest control copies only between the host and the guest, so files pass through the host's machine folder.
 * Each folder is in the store before it is on the disk, and any gateway removes those that a dead one has left.
 */
export class Staging {
  readonly #parts: Parts;
  /** By id: what a running transfer has reserved, and where. */
  readonly #inUse = new Map<string, { hostId: string; bytes: number }>();
  /** By id: the host. */
  readonly #discs = new Map<string, VmHost>();
  readonly #retryAt = new Map<string, number>();

  constructor(parts: Parts) {
    const { hosts, log, lifetime } = parts;
    this.#parts = parts;
    const warn = (err: unknown) =>
      lifetime.ended || log.warn({ err }, "transfers' folders could not be swept");
    const sweep = coalesce(() => this.#sweep().catch(warn));
    repeat(lifetime, SWEEP_MS, () => Promise.all([this.#renew().catch(warn), sweep()]));
    lifetime.add(
      hosts.onWatch((host) => {
        void host.loaded.then(() => host.lifetime.ended || sweep());
        host.lifetime.add(() => {
          // Its next gateway clears them away.
          for (const [id, on] of this.#discs) if (on === host && !lifetime.ended) this.#discs.delete(id);
        });
      }),
    );
  }

  hasDiscOn(host: VmHost): boolean {
    return [...this.#discs.values()].includes(host);
  }

  async use(vm: Vm, work: (stage: Stage) => Promise<void>): Promise<void> {
    const computer = capabilityOf(vm.host, 'computer');
    const [id, hostId, now] = [randomUUID(), vm.host.settings.id, Date.now()];
    const parent = await capabilityOf(vm.host, 'space').machineFolder();
    const folder = pathsOn(computer).join(parent, `.vrdp-web-files-${id}`);
    const row = { id, hostId, uuid: vm.uuid, folder, createdAt: now, runner: RUNNER, seenAt: now };
    const reserve = async (bytes: number) => {
      this.#inUse.set(id, { hostId, bytes });
      const others = [...this.#inUse.values()].filter((each) => each.hostId === hostId);
      const needed = others.reduce((sum, each) => sum + each.bytes, SPARE_BYTES);
      if ((await computer.diskSpace(folder)).freeBytes < needed) throw noRoomOnHost.error();
    };
    this.#inUse.set(id, { hostId, bytes: 0 });
    try {
      await this.#parts.store.insertInto('stagedFolders').values(row).execute();
      await computer.makePrivateFolder(folder);
      await work({
        ...stagedFolder(id, computer, folder),
        reserve,
        keep: () => this.#discs.set(id, vm.host),
      });
    } catch (error) {
      throw explain(error);
    } finally {
      if (!this.#discs.has(id)) await this.#tryToRemove(row);
      this.#inUse.delete(id);
    }
  }

  async takeOutDiscs(vm: Vm): Promise<void> {
    const { drives } = await vm.details();
    for (const row of await this.#rows()) {
      const inDrive = this.#vmOf(row) === vm && drives.some(holdsDiscOf(this.#folderOf(row)));
      if (inDrive) await this.#remove(row).catch((error) => Promise.reject(explain(error)));
    }
  }

  /** Lets transfers clear up, and takes this gateway's discs out. What takes too long is left for the next. */
  async close(): Promise<void> {
    const closing = new Lifetime();
    const clearUp = async () => {
      while (this.#inUse.size > 0 && !closing.ended) await pause(CLOSING.intervalMs, closing);
      const discs = this.#discs.size > 0 ? await this.#rows() : [];
      await Promise.all(discs.filter(({ id }) => this.#discs.has(id)).map((row) => this.#tryToRemove(row)));
    };
    await pause(CLOSING.limitMs, closing, clearUp());
    closing.end();
  }

  async #renew(): Promise<void> {
    const ids = [...this.#inUse.keys(), ...this.#discs.keys()];
    if (ids.length === 0) return;
    await this.#parts.store
      .updateTable('stagedFolders')
      .set({ seenAt: Date.now() })
      .where('id', 'in', ids)
      .execute();
  }

  async #sweep(): Promise<void> {
    for (const row of await this.#rows()) {
      const host = this.#hostOf(row);
      if (host?.summary.status !== 'online' || !host.backend.computer) continue;
      if (this.#inUse.has(row.id) || Date.now() < (this.#retryAt.get(row.id) ?? 0)) continue;
      if (this.#discs.has(row.id) ? await this.#hasServed(row) : isAbandoned(row))
        await this.#tryToRemove(row);
    }
  }

  async #hasServed(row: Row): Promise<boolean> {
    const vm = this.#vmOf(row);
    if (!vm) return true;
    // The drives of a saved VM cannot be changed.
    if (vm.busy || isSaved(vm.info.state)) return false;
    if (isStopped(vm.info.state) || Date.now() - row.createdAt > DISC_HOURS * 3_600_000) return true;
    const details = await vm.details().catch(() => undefined);
    return details?.drives.some(holdsDiscOf(this.#folderOf(row))) === false;
  }

  async #tryToRemove(row: Row): Promise<void> {
    await this.#remove(row).catch((err) => {
      this.#retryAt.set(row.id, Date.now() + RETRY_MS);
      this.#parts.log.warn({ err, folder: row.folder }, "a transfer's folder could not be removed yet");
    });
  }

  async #remove(row: Row): Promise<void> {
    const folder = this.#folderOf(row);
    if (await withdrawDisc(this.#hostOf(row)!, row.uuid, folder)) await folder.computer.remove(row.folder);
    await this.#parts.store.deleteFrom('stagedFolders').where('id', '=', row.id).execute();
    this.#discs.delete(row.id);
    this.#retryAt.delete(row.id);
  }

  #rows(): Promise<Row[]> {
    return this.#parts.store.selectFrom('stagedFolders').selectAll().execute();
  }

  #hostOf({ hostId }: Row) {
    return this.#parts.hosts.find(hostId);
  }

  #vmOf(row: Row): Vm | undefined {
    return this.#hostOf(row)?.vms.find(({ uuid }) => uuid === row.uuid);
  }

  #folderOf(row: Row): StagedFolder {
    return stagedFolder(row.id, capabilityOf(this.#hostOf(row)!, 'computer'), row.folder);
  }
}

/** What `Computer` throws has Node's codes. */
function explain(error: unknown): unknown {
  const { code } = Object(error);
  if (code === 'ENOSPC' || code === 'EDQUOT') return noRoomOnHost.error();
  return /^E[A-Z]+$/.test(code) ? cannotStage.error({ error: code }) : error;
}
