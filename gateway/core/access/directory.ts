import type { Principal } from './principal.ts';

/** Knows the owner, accounts and tokens by their principals' ids. */
export interface Directory {
  /** With a session's digest, the result ends with that session too. */
  find(id: string, session?: string): Promise<Principal | undefined>;
  /** By id, of those that still exist. */
  namesOf(ids: readonly string[]): Promise<ReadonlyMap<string, string>>;
}
