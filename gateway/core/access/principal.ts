import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Machine } from '../machines/machine.ts';

/** Whoever is behind a request or a socket. It is live: each answer holds for the moment of asking. */
export interface Principal {
  /** The same for all of one person's tabs. `Access.find` takes it. */
  readonly id: string;
  /** For people to read. It is their own text. */
  readonly name: string;
  /** Revoked, expired or signed out. */
  readonly ended: boolean;
  /** Differs after any change to the grants. */
  readonly grantsVersion?: string | undefined;
  /** The inviter's id. Where that person has supplied a VM's password, the guest need not. */
  readonly invitedBy?: string | undefined;
  /** Of the account, or the owner, that it was derived from in the end. */
  readonly rootId?: string | undefined;
  /** Set where an account's holder has signed in with this browser. What is derived does not inherit it. */
  readonly accountId?: string | undefined;
  /** Where the request came from. */
  readonly address?: string | undefined;
  /** Without a machine: whether it holds for the gateway as a whole. */
  can(permission: Permission, machine?: Machine): boolean;
}

export const ACCOUNT_PREFIX = 'user:';
export const TOKEN_PREFIX = 'token:';
export const TICKET_HOLDER_PREFIX = 'ticket:';

/** Let in by someone else, with an invitation or a ticket. */
export const isVisitor = ({ id, invitedBy }: Principal): boolean =>
  invitedBy !== undefined || id.startsWith(TICKET_HOLDER_PREFIX);

export interface Limits
  extends Partial<Pick<Principal, 'id' | 'name' | 'invitedBy' | 'accountId' | 'address'>> {
  allows?(permission: Permission, machine?: Machine): boolean;
  /** Asked several times a second while a socket is open, so it answers from memory. */
  ended?(): boolean;
}

/** A principal that never has more than its maker has at that moment, and ends no later. */
export function derive(maker: Principal, { allows, ended, ...identity }: Limits): Principal {
  const hasEnded = () => maker.ended || (ended?.() ?? false);
  return {
    id: maker.id,
    name: maker.name,
    invitedBy: maker.invitedBy,
    rootId: maker.rootId ?? maker.id,
    ...identity,
    get ended() {
      return hasEnded();
    },
    get grantsVersion() {
      return maker.grantsVersion;
    },
    can: (permission, machine) =>
      !hasEnded() && (allows?.(permission, machine) ?? true) && maker.can(permission, machine),
  };
}
