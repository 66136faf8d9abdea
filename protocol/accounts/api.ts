import type { Grants, Term } from './grants.ts';

export const MIN_PASSWORD_LENGTH = 10;
export const MAX_PASSWORD_LENGTH = 256;

/** The status with which a right password is answered when a one-time code must come with it. */
export const CODE_NEEDED = 428;

/** `GET /api/session`. */
export interface SessionInfo {
  /** The ways to sign in, beside the owner's token. `provider` is the name of an OpenID Connect one. */
  readonly methods: { readonly password: boolean; readonly provider?: string | undefined };
  readonly caller?:
    | {
        readonly name: string;
        readonly kind: 'owner' | 'account' | 'other';
        /** Whether the caller manages people and reads the audit log. */
        readonly administers: boolean;
      }
    | undefined;
}

export interface TokenSummary {
  readonly id: string;
  readonly name: string;
  /** At most these, and at most what its account has. */
  readonly permissions: readonly Term[];
  readonly createdAt: string;
  readonly expiresAt: string | null;
  readonly lastUsedAt: string | null;
}

export interface AccountSummary {
  readonly id: string;
  readonly username: string;
  readonly name: string;
  readonly signIn: 'password' | 'provider' | 'none';
  readonly totp: boolean;
  readonly disabled: boolean;
  readonly grants: Grants;
  /** What the provider's groups add. */
  readonly groupGrants: Grants;
  readonly lastSignInAt: string | null;
  readonly sessions: number;
  readonly tokens: readonly TokenSummary[];
}

/** Why a sign-in with OpenID Connect came back unfinished. The page gets only the key, in its address. */
export const PROVIDER_PROBLEMS = {
  expired: ['The sign-in took too long, or began in another browser.', 'Try again.'],
  declined: ['The provider did not sign you in.', 'Try again, or ask its administrator.'],
  failed: ["The provider's answer could not be used.", "The gateway's log has the details."],
  'no-role': ['None of your groups has a role here.', "Ask the gateway's administrator for access."],
  disabled: ['Your account here is disabled.', "Ask the gateway's administrator."],
} as const;

export type ProviderProblem = keyof typeof PROVIDER_PROBLEMS;
export const PROBLEM_PARAMETER = 'sign-in';
