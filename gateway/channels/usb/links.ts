import { digestOf, newSecret } from '../../base/secrets.ts';
import { derive, type Principal } from '../../core/access/principal.ts';
import type { Machine } from '../../core/machines/machine.ts';

export const LINK_LIFETIME_MS = 5 * 60_000;

/** For one person. A new link beyond this takes the place of their oldest. */
export const MAX_UNUSED_LINKS = 16;

/**
 * Secrets with which the command signs in. Each works once, since it stays in the shell's history, and
 * gives its maker's right to plug devices into one machine, and nothing else.
 */
export class UsbLinks {
  readonly #links = new Map<string, { principal: Principal; expiresAt: number }>();

  issue(maker: Principal, machine: Machine): string {
    this.#dropExpired();
    const own = [...this.#links].filter(([, link]) => link.principal.id === maker.id);
    if (own.length >= MAX_UNUSED_LINKS) this.#links.delete(own[0]![0]);

    const secret = newSecret();
    const { id } = machine.summary;
    const principal = derive(maker, {
      allows: (permission, target) => permission === 'usb' && target?.summary.id === id,
    });
    this.#links.set(digestOf(secret), { principal, expiresAt: Date.now() + LINK_LIFETIME_MS });
    return secret;
  }

  redeem(secret: string): Principal | undefined {
    this.#dropExpired();
    const key = digestOf(secret);
    const link = this.#links.get(key);
    this.#links.delete(key);
    return link?.principal;
  }

  #dropExpired(): void {
    for (const [key, { expiresAt }] of this.#links) if (expiresAt <= Date.now()) this.#links.delete(key);
  }
}
