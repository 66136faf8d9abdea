import type { Ability, Scoped } from '../../../protocol/accounts/grants.ts';

/** What a permission counts on: a machine, or `onHost`. */
export interface Subject {
  readonly summary: Scoped;
}

/** Whoever is behind a request or a socket. It answers at once, from what it last read of the store. */
export interface Principal {
  /** The same for all of one person's tabs. `Directory.find` takes it. */
  readonly id: string;
  /** For people to read. It is their own text. */
  readonly name: string;
  /** Revoked, expired or signed out. */
  readonly ended: boolean;
  /** Differs after any change to the grants. */
  readonly grantsVersion?: string | undefined;
  /** The groups of machines that its account's grants name. Only `can` says what it may do there. */
  readonly grantedGroups?: readonly string[] | undefined;
  /** The inviter's id. Where that person has supplied a VM's password, the visitor need not. */
  readonly invitedBy?: string | undefined;
  /** Set with `invitedBy`. */
  readonly visit?: VisitTerms | undefined;
  /** Set for a ticket's holder. */
  readonly ticket?: { readonly endsAt: number } | undefined;
  /** The digest of the browser's session that it rests on. */
  readonly session?: string | undefined;
  /** Of the account, or the owner, that it was derived from in the end. */
  readonly rootId?: string | undefined;
  /** Set where an account's holder has signed in with this browser. What is derived does not inherit it. */
  readonly accountId?: string | undefined;
  /** Where the request came from. */
  readonly address?: string | undefined;
  /** Without a machine: whether it holds for the gateway as a whole. */
  can(permission: Ability, machine?: Subject): boolean;
  /** Reads the store again. */
  refresh?(): Promise<void>;
}

export interface VisitTerms {
  /** The visitor's own. */
  readonly id: string;
  readonly onlyWhileHere: boolean;
  /** Whether the visitor may take control while nobody has it. */
  readonly controlsAlone: boolean;
}

export const ACCOUNT_PREFIX = 'user:';
export const TOKEN_PREFIX = 'token:';
export const TICKET_HOLDER_PREFIX = 'ticket:';

export const rootOf = ({ id, rootId }: Pick<Principal, 'id' | 'rootId'>): string => rootId ?? id;

/** Let in by someone else, with an invitation or a ticket. */
export const isVisitor = ({ id, invitedBy }: Principal): boolean =>
  invitedBy !== undefined || id.startsWith(TICKET_HOLDER_PREFIX);

export interface Limits
  extends Partial<
    Pick<
      Principal,
      'id' | 'name' | 'invitedBy' | 'visit' | 'ticket' | 'session' | 'accountId' | 'address' | 'refresh'
    >
  > {
  allows?(permission: Ability, machine?: Subject): boolean;
  /** Asked several times a second while a socket is open, so it answers from memory. */
  ended?(): boolean;
}

/** A principal that never has more than its maker has at that moment, and ends no later. */
export function derive(maker: Principal, { allows, ended, refresh, ...identity }: Limits): Principal {
  const hasEnded = () => maker.ended || (ended?.() ?? false);
  return {
    id: maker.id,
    name: maker.name,
    invitedBy: maker.invitedBy,
    visit: maker.visit,
    ticket: maker.ticket,
    session: maker.session,
    rootId: rootOf(maker),
    ...identity,
    get ended() {
      return hasEnded();
    },
    get grantsVersion() {
      return maker.grantsVersion;
    },
    get grantedGroups() {
      return maker.grantedGroups;
    },
    can: (permission, machine) =>
      !hasEnded() && (allows?.(permission, machine) ?? true) && maker.can(permission, machine),
    refresh: async () => void (await Promise.all([maker.refresh?.(), refresh?.()])),
  };
}
