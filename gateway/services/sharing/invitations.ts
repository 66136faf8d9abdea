import type { InvitationDraft, InvitationTerms } from '../../../protocol/api/sharing.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { tooManyInvitations } from '../../../protocol/failures/sharing.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import type { Pass, Passes } from '../../core/access/passes.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Machine } from '../../core/machines/machine.ts';
import type { Store } from '../../store/store.ts';

const MAX_INVITATIONS_PER_PERSON = 100;

/** The most that a link gives, beside files. Power, USB, serial and administration never pass to a visitor. */
const INVITED_TO: Record<InvitationTerms['access'], readonly Permission[]> = {
  view: ['view', 'sound'],
  control: ['view', 'sound', 'control', 'clipboard-to-guest', 'clipboard-from-guest', 'microphone'],
};

/** What the inviter has chosen, and so must have. */
export const askedFor = ({ access, upload, download }: InvitationDraft): Permission[] => [
  access,
  ...(upload ? (['files-to-guest'] as const) : []),
  ...(download ? (['files-from-guest'] as const) : []),
];

const gives = ({ permissions }: Pass, permission: Permission): boolean =>
  JSON.parse(permissions).includes(permission);

export const termsOf = (invitation: Pass): InvitationTerms => ({
  access: gives(invitation, 'control') ? 'control' : 'view',
  upload: gives(invitation, 'files-to-guest'),
  download: gives(invitation, 'files-from-guest'),
  singleUse: Boolean(invitation.singleUse),
  needsApproval: Boolean(invitation.needsApproval),
  onlyWhileHere: Boolean(invitation.onlyWhileHere),
});

/** For the inviter, administrators and the audit log, but never for a visitor. */
export const noteOf = ({ note }: Pass): { note?: string } => (note === null ? {} : { note });

/** A machine's invitations: all of them, or one maker's. */
export interface Selection {
  readonly machineId: string;
  readonly makerId: string | undefined;
}

export function selectInvitations(store: Store, { machineId, makerId }: Selection) {
  const all = store
    .selectFrom('passes')
    .where('kind', '=', 'invitation')
    .where('machineId', '=', machineId)
    .where('expiresAt', '>', Date.now());
  return makerId === undefined ? all : all.where('makerId', '=', makerId);
}

export interface SharingParts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly passes: Passes;
}

/** Links that open one console without an account. */
export class Invitations {
  readonly #parts: SharingParts;

  constructor(parts: SharingParts) {
    this.#parts = parts;
  }

  make(maker: Principal, machine: Machine, draft: InvitationDraft) {
    const { passes } = this.#parts;
    passes.checkLife(draft.expiresInSeconds);
    const offered = new Set([...INVITED_TO[draft.access], ...askedFor(draft)]);
    return passes.issue({
      kind: 'invitation',
      maker,
      machine,
      permissions: [...offered].filter((permission) => maker.can(permission, machine)),
      seconds: draft.expiresInSeconds,
      singleUse: Number(draft.singleUse),
      needsApproval: Number(draft.needsApproval),
      onlyWhileHere: Number(draft.onlyWhileHere),
      note: plainLine(draft.note ?? '') || null,
      // To give control with a link that works in one's absence is a decision too.
      controlsAlone: Number(draft.access === 'control' && !draft.onlyWhileHere),
      makeRoom(others) {
        if (others.length < MAX_INVITATIONS_PER_PERSON) return [];
        throw tooManyInvitations.error({ limit: MAX_INVITATIONS_PER_PERSON });
      },
    });
  }

  /** Oldest first, each with its visitors. */
  async list(selection: Selection, page: { limit?: number | undefined; offset?: number | undefined }) {
    const { store } = this.#parts;
    const chosen = selectInvitations(store, selection)
      .orderBy('createdAt')
      .orderBy('id')
      .limit(page.limit ?? Number.MAX_SAFE_INTEGER)
      .offset(page.offset ?? 0);
    const invitations = await chosen.selectAll().execute();
    const visitors = await store
      .selectFrom('visitors')
      .selectAll()
      .where('passId', 'in', chosen.select('id'))
      .orderBy('askedAt')
      .execute();
    const byId = new Map(
      invitations.map((each) => [each.id, { invitation: each, visitors: [] as typeof visitors }]),
    );
    for (const visitor of visitors) byId.get(visitor.passId)?.visitors.push(visitor);
    return [...byId.values()];
  }

  /** Undefined if the selection has no such invitation. */
  revoke(id: string, selection: Selection): Promise<Pass | undefined> {
    return this.#parts.changes.write((store) => {
      const chosen = selectInvitations(store, selection).select('id').where('id', '=', id);
      return store.deleteFrom('passes').where('id', 'in', chosen).returningAll().executeTakeFirst();
    });
  }

  /** Tickets and USB links too: each would be a way back to the machine. */
  async revokeAllOf(rootId: string, machineId: string): Promise<void> {
    await this.#parts.changes.write((store) =>
      store.deleteFrom('passes').where('rootId', '=', rootId).where('machineId', '=', machineId).execute(),
    );
  }
}
