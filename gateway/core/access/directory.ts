import type { Principal } from './principal.ts';

/** Knows principals by their ids. */
export interface Directory {
  /** The maker of an invitation or a ticket, to `derive` from. It does not end when a browser signs out. */
  find(id: string): Principal | undefined;
  /** Takes in what another process has changed. Called before each request, and often while sockets are open. */
  refresh(): Promise<void>;
}
