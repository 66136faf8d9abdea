import type { TLSSocket } from 'node:tls';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { holderUnlinked } from '../../../protocol/failures/request.ts';
import type { Coordination, Peer } from '../../store/coordination.ts';
import { dialLink } from './link.ts';

const DIAL_TIMEOUT_MS = 5000;

/** The way to the other gateways. A link to one that has gone is cut, since a frozen one closes nothing. */
export class Peers {
  readonly #lifetime: Lifetime;
  readonly #links = new Map<string, Lifetime>();
  readonly #gone = new Emitter<Peer>();
  readonly onGone = this.#gone.subscribe;

  constructor(coordination: Coordination, lifetime: Lifetime) {
    this.#lifetime = lifetime;
    let known = coordination.gateways;
    const compare = () => {
      const { gateways } = coordination;
      const gone = known.filter((peer) => !gateways.some(({ id }) => id === peer.id));
      known = gateways;
      for (const peer of gone) {
        this.#links.get(peer.id)?.end();
        this.#links.delete(peer.id);
        this.#gone.emit(peer);
      }
    };
    lifetime.add(coordination.onGateways(compare));
  }

  async dial<Reply>({ id, link }: Peer, greeting: object): Promise<{ socket: TLSSocket; reply: Reply }> {
    if (link === null) throw holderUnlinked.error();
    if (!this.#links.has(id)) this.#links.set(id, this.#lifetime.child());
    return dialLink<Reply>(JSON.parse(link), greeting, this.#links.get(id)!, DIAL_TIMEOUT_MS);
  }
}
