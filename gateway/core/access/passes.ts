import { randomUUID } from 'node:crypto';
import type { Insertable, Selectable } from 'kysely';
import { type Ability, holds } from '../../../protocol/accounts/grants.ts';
import { notSignedIn } from '../../../protocol/failures/access.ts';
import { linkTooLong } from '../../../protocol/failures/sharing.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { digestOf, newSecret } from '../../base/secrets.ts';
import type { Settings } from '../../config/settings.ts';
import type { Store } from '../../store/store.ts';
import type { PassTables } from '../../store/tables/passes.ts';
import type { Machine } from '../machines/machine.ts';
import type { Directory } from './directory.ts';
import { type Policy, policyAllows } from './policy.ts';
import { derive, type Limits, type Principal, rootOf, type Subject } from './principal.ts';

export type Pass = Selectable<PassTables['passes']>;

type LivePass = Pick<Pass, 'id' | 'lapsesAt'>;

type Filled =
  'id' | 'digest' | 'machineId' | 'makerId' | 'rootId' | 'permissions' | 'createdAt' | 'expiresAt';

interface Order extends Omit<Insertable<PassTables['passes']>, Filled> {
  readonly maker: Principal;
  readonly machine: Machine;
  readonly permissions: readonly Permission[];
  readonly seconds: number;
  /** Of the secret. */
  readonly prefix?: string;
  /** Given the maker's other passes of the kind, oldest first, it throws or returns some to drop. */
  makeRoom(others: LivePass[]): LivePass[];
}

interface Parts {
  readonly store: Store;
  readonly directory: Directory;
  readonly settings: Policy & Pick<Settings, 'maxLinkHours'>;
}

const HOUR_SECONDS = 3600;
/** So long after its end, a page that comes back is still told what became of its ticket. */
export const ENDED_TICKET_KEPT_MS = 3_600_000;

/** Whether it is for someone else than its maker, and so holds only while the maker may invite. */
export const isForOthers = ({ kind, name }: Pick<Pass, 'kind' | 'name'>): boolean =>
  kind === 'invitation' || name !== null;

/** What invitations, tickets and USB links have in common. Only a digest of each secret is stored. */
export class Passes {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get longestSeconds(): number {
    return (this.#parts.settings.maxLinkHours ?? Infinity) * HOUR_SECONDS;
  }

  /** Throws if the policy allows no link so long a life. */
  checkLife(seconds: number): void {
    if (seconds > this.longestSeconds) throw linkTooLong.error({ hours: this.longestSeconds / HOUR_SECONDS });
  }

  async issue(order: Order): Promise<{ pass: Pass; secret: string }> {
    const { maker, machine, permissions, seconds, prefix = '', makeRoom, ...terms } = order;
    const secret = prefix + newSecret();
    const now = Date.now();
    const pass = await this.#parts.store.transaction().execute(async (store) => {
      // The maker's access may have ended, and their passes been revoked, since the request came in.
      await maker.refresh?.();
      if (maker.ended) throw notSignedIn.error();
      const others = await store
        .selectFrom('passes')
        .select(['id', 'lapsesAt'])
        .where('makerId', '=', maker.id)
        .where('kind', '=', terms.kind)
        .where((row) =>
          row.and([row('expiresAt', '>', now), row(row.fn.coalesce('lapsesAt', 'expiresAt'), '>', now)]),
        )
        .orderBy('createdAt')
        .execute();
      for (const { id } of makeRoom(others)) {
        await store.deleteFrom('passes').where('id', '=', id).execute();
      }
      return store
        .insertInto('passes')
        .values({
          ...terms,
          id: randomUUID(),
          digest: digestOf(secret),
          machineId: machine.summary.id,
          makerId: maker.id,
          rootId: rootOf(maker),
          permissions: JSON.stringify(permissions),
          createdAt: now,
          expiresAt: now + seconds * 1000,
        })
        .returningAll()
        .executeTakeFirstOrThrow();
    });
    return { pass, secret };
  }

  /** Undefined once it has expired. */
  find(kind: Pass['kind'], secret: string): Promise<Pass | undefined> {
    return this.#parts.store
      .selectFrom('passes')
      .selectAll()
      .where('digest', '=', digestOf(secret))
      .where('kind', '=', kind)
      .where('expiresAt', '>', Date.now())
      .executeTakeFirst();
  }

  /** Its holder, who has no more than its maker has now, nor had then. Undefined if the maker is gone. */
  async holderOf(pass: Pass, limits: Limits = {}): Promise<Principal | undefined> {
    const { directory, settings } = this.#parts;
    const maker = await directory.find(pass.makerId, pass.session ?? undefined);
    if (!maker) return undefined;
    const permissions: Permission[] = JSON.parse(pass.permissions);
    const mayInvite = (machine: Subject) =>
      maker.can('invite', machine) && policyAllows(settings, 'invite', machine);
    const allows = (permission: Ability, machine?: Subject) =>
      machine?.summary.id === pass.machineId &&
      (permission === 'reset' ? holds(permissions, permission) : permissions.includes(permission)) &&
      (!isForOthers(pass) || mayInvite(machine));
    return derive(derive(maker, { allows }), limits);
  }

  /** A policy that has become stricter also holds for the invitations that are out. */
  async shortenToPolicy(): Promise<void> {
    const longestMs = this.longestSeconds * 1000;
    if (longestMs === Infinity) return;
    await this.#parts.store
      .updateTable('passes')
      .set((row) => ({ expiresAt: row('createdAt', '+', longestMs) }))
      .where('kind', '=', 'invitation')
      .where((row) => row('expiresAt', '>', row('createdAt', '+', longestMs)))
      .execute();
  }

  async sweep(): Promise<void> {
    const now = Date.now();
    await this.#parts.store
      .deleteFrom('passes')
      .where('expiresAt', '<=', now)
      .where((row) => row('kind', '!=', 'ticket').or('expiresAt', '<=', now - ENDED_TICKET_KEPT_MS))
      .execute();
  }
}
