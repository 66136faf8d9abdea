import type { Passes } from '../../core/access/passes.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Machine } from '../../core/machines/machine.ts';
import type { Store } from '../../store/store.ts';

export const LINK_LIFETIME_MS = 5 * 60_000;

/** For one person. A new link beyond this takes the place of their oldest. */
export const MAX_UNUSED_LINKS = 16;

/**
 * Secrets with which the command signs in. Each works once, since it stays in the shell's history, and
 * gives its maker's right to plug devices into one machine, and nothing else.
 */
export class UsbLinks {
  readonly #store: Store;
  readonly #passes: Passes;

  constructor(store: Store, passes: Passes) {
    this.#store = store;
    this.#passes = passes;
  }

  async issue(maker: Principal, machine: Machine): Promise<string> {
    const { secret } = await this.#passes.issue({
      kind: 'usb',
      maker,
      session: maker.session ?? null,
      machine,
      permissions: ['usb'],
      seconds: LINK_LIFETIME_MS / 1000,
      makeRoom: (others) => others.slice(0, 1 - MAX_UNUSED_LINKS),
    });
    return secret;
  }

  /** Of several who bring the same secret, the one whose deletion finds it gets in. */
  async redeem(secret: string): Promise<Principal | undefined> {
    const found = await this.#passes.find('usb', secret);
    const spent =
      found &&
      (await this.#store.deleteFrom('passes').where('id', '=', found.id).returningAll().executeTakeFirst());
    return spent && this.#passes.holderOf(spent);
  }
}
