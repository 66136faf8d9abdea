import type { MachineSummary } from '../relay/machine.ts';

export const MAX_GUEST_NAME_LENGTH = 40;
export const MAX_INVITATION_SECONDS = 30 * 24 * 3600;

export interface InvitationTerms {
  readonly access: 'view' | 'control';
  readonly singleUse: boolean;
  readonly needsApproval: boolean;
}

export interface InvitationSummary extends InvitationTerms {
  readonly id: string;
  readonly inviter: string;
  /** In milliseconds since 1970. */
  readonly expiresAt: number;
  /** It lets nobody else in: it was for one use, or one of its guests was removed. */
  readonly closed: boolean;
  readonly guests: readonly { readonly id: string; readonly name: string; readonly waiting: boolean }[];
}

export interface NewInvitation extends InvitationSummary {
  /** Relative to the gateway's address. It holds the secret, and is shown this once. */
  readonly link: string;
}

/** What a link tells its holder before it is used. */
export interface InvitationPreview extends InvitationTerms {
  readonly inviter: string;
  readonly machineName: string;
}

/** What a guest's pass is good for now. */
export interface Visit {
  readonly inviter: string;
  readonly expiresAt: number;
  /** Absent until the inviter has approved. */
  readonly machine?: Pick<MachineSummary, 'id' | 'name' | 'state' | 'console' | 'monitors'> | undefined;
}
