import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Peer } from '../coordination.ts';
import type { Line } from './line.ts';

/** One gateway's leases. Each is a row that goes with that gateway's own, so it outlasts a restart of the server. */
export class Leases {
  readonly #line: Line;
  readonly #gatewayId: string;
  readonly #onReleased: () => void;
  /** Undefined while one is being taken. */
  readonly #held = new Map<string, Lifetime | undefined>();

  constructor(line: Line, gatewayId: string, onReleased: () => void) {
    this.#line = line;
    this.#gatewayId = gatewayId;
    this.#onReleased = onReleased;
  }

  async take(name: string, within: Lifetime): Promise<Lifetime | undefined> {
    if (this.#held.has(name) || within.ended) return undefined;
    this.#held.set(name, undefined);
    const taken = await this.#line
      .query(
        `insert into leases (name, "gatewayId") select $1, id from gateways where id = $2
         on conflict do nothing returning name`,
        name,
        this.#gatewayId,
      )
      .finally(() => this.#held.delete(name));
    if (taken.length === 0) return undefined;
    const lease = within.child();
    this.#held.set(name, lease);
    lease.add(() => this.#release(name));
    return lease.ended ? undefined : lease;
  }

  async holder(name: string): Promise<Peer | undefined> {
    const rows = await this.#line.query<Peer>(
      'select id, gateways.name, link from leases join gateways on id = "gatewayId" where leases.name = $1',
      name,
    );
    return rows[0];
  }

  /** After a break: frees what was given up meanwhile, and ends what the others have taken away. */
  async reconcile(): Promise<void> {
    const before = new Map(this.#held);
    const rows = await this.#line.query<{ name: string }>(
      `with freed as (delete from leases where "gatewayId" = $1 and name <> all($2))
       select name from leases where "gatewayId" = $1`,
      this.#gatewayId,
      [...before.keys()],
    );
    for (const { name } of rows) before.delete(name);
    for (const lease of before.values()) lease?.end();
  }

  endAll(): void {
    for (const lease of this.#held.values()) lease?.end();
  }

  #release(name: string): void {
    this.#held.delete(name);
    this.#line
      .query('delete from leases where name = $1 and "gatewayId" = $2', name, this.#gatewayId)
      // Opening the line again reconciles.
      .then(this.#onReleased, (error) => this.#line.break(error));
  }
}
