import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Subscribe } from '../../../protocol/events/emitter.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { databaseAway, holderAway, holderLost, shuttingDown } from '../../../protocol/failures/request.ts';
import { pause } from '../../base/scheduling.ts';
import type { Address } from '../../config/address.ts';
import type { Coordination, Peer } from '../../store/coordination.ts';
import type { Departure } from '../http/departure.ts';
import { dismiss, refuseUpgrade } from '../http/dismiss.ts';
import type { HttpServer } from '../http/server.ts';
import type { AskAll, Cluster, Placement } from './cluster.ts';
import { handOverRequest, handOverSocket, type Origin, originOf, receiver } from './hand-over.ts';
import { Holding } from './holding.ts';
import { listenForLinks, writeLine } from './link.ts';
import { Peers } from './peers.ts';

/** Longer than it takes for a frozen gateway's leases to pass on. */
export const HOLDER_WAIT_SECONDS = 9;
const RETRY_MS = 200;

type Greeting = { lease: string; origin: Origin } | { topic: string; question: unknown };

export interface ClusterParts {
  readonly http: HttpServer;
  readonly coordination: Coordination;
  readonly departure: Pick<Departure, 'accepting'>;
  readonly lifetime: Lifetime;
  readonly log: Logger;
}

/** Gateways that share a database. It has to come before whatever signs a request in. */
export class LinkedCluster implements Cluster {
  readonly onGone: Subscribe<unknown>;
  readonly #parts: ClusterParts;
  /** Outlasts the leases, so that relayed viewers too hear why they end. */
  readonly #linksLifetime = new Lifetime();
  readonly #peers: Peers;
  readonly #receive: ReturnType<typeof receiver>;
  readonly #placements: { placement: Placement; onDemand: boolean }[] = [];
  readonly #answers = new Map<string, (question: never) => unknown>();
  readonly #held = new Map<string, Holding>();
  /** Who last served each lease, which saves asking the store. */
  readonly #lastHolders = new Map<string, Peer>();
  /** The caller's socket or a link's, once it is known to be served here. */
  readonly #servedUnder = new WeakMap<Socket, Holding>();
  /** What has come by a link never leaves by one. */
  readonly #links = new WeakSet<Socket>();

  constructor(parts: ClusterParts) {
    const { http, coordination, log } = parts;
    this.#parts = parts;
    this.#peers = new Peers(coordination, this.#linksLifetime);
    http.addHook('onClose', async () => this.#linksLifetime.end());
    this.#receive = receiver(http);
    this.onGone = this.#peers.onGone;
    this.#peers.onGone(({ id, name }) => {
      log.info({ gateway: name }, 'another gateway has gone');
      for (const [lease, holder] of this.#lastHolders) if (holder.id === id) this.#lastHolders.delete(lease);
    });

    http.addHook('onRequest', (request, reply) =>
      this.#direct(request, reply).catch((error) => {
        if (!request.ws || !(error instanceof FailureError)) throw error;
        refuseUpgrade(reply, error.failure);
      }),
    );
    http.websocketServer.on('connection', (socket, { socket: raw }: IncomingMessage) => {
      const served = this.#servedUnder.get(raw)?.lease.child();
      served?.add(() => {
        if (socket.readyState !== socket.OPEN) return;
        if (coordination.cutOff) dismiss(socket, 'try again later', databaseAway());
        else dismiss(socket, 'going away', holderLost());
      });
      socket.once('close', () => served?.end());
    });
  }

  async listen(address: Address): Promise<void> {
    const link = await listenForLinks<Greeting>(address, this.#linksLifetime, (greeting, socket) =>
      this.#greeted(greeting, socket),
    );
    await this.#parts.coordination.announce(JSON.stringify(link));
    this.#parts.log.info({ host: link.host, port: link.port }, 'linked');
  }

  place(placement: Placement, { onDemand } = { onDemand: false }): void {
    this.#placements.push({ placement, onDemand });
  }

  serve(name: string, lease: Lifetime, onDemand = false): void {
    this.#held.set(name, new Holding(lease, onDemand));
    lease.add(() => this.#held.delete(name));
  }

  unusedMs(name: string): number {
    return this.#held.get(name)?.unusedMs ?? 0;
  }

  poll<Question, Answer>(
    topic: string,
    answer: (question: Question) => Answer | Promise<Answer>,
  ): AskAll<Question, Answer> {
    this.#answers.set(topic, answer);
    const { coordination } = this.#parts;
    return async (question) => {
      const ask = (peer: Peer) =>
        this.#peers.dial<{ answer: Answer }>(peer, { topic, question }).then(
          ({ socket, reply }) => {
            socket.destroy();
            return [reply.answer];
          },
          () => [],
        );
      const others = coordination.gateways.filter(({ id }) => id !== coordination.id).map(ask);
      return [await answer(question), ...(await Promise.all(others)).flat()] as Answer[];
    };
  }

  async #greeted(greeting: Greeting, socket: TLSSocket): Promise<void> {
    if ('topic' in greeting) {
      const answer = this.#answers.get(greeting.topic);
      if (!answer) return void socket.destroy();
      return writeLine(socket, { answer: await answer(greeting.question as never) });
    }
    const holding = this.#parts.departure.accepting ? this.#held.get(greeting.lease) : undefined;
    if (holding) {
      holding.use(socket);
      this.#links.add(socket);
      this.#servedUnder.set(socket, holding);
      this.#receive(socket, greeting.origin);
    }
    writeLine(socket, { serves: holding !== undefined });
  }

  async #direct(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    if (this.#links.has(request.socket)) return;
    this.#servedUnder.delete(request.socket);
    for (const { placement, onDemand } of this.#placements) {
      const name = await placement(request);
      if (name === undefined) continue;
      const found = await this.#find(name, onDemand, request);
      if (found instanceof Holding) {
        found.use(request.ws ? request.socket : reply.raw);
        return void this.#servedUnder.set(request.socket, found);
      }
      return request.ws ? handOverSocket(reply, found) : handOverRequest(reply, found);
    }
  }

  /** Nothing of the request has been sent yet, so trying again can never do a thing twice. */
  async #find(name: string, onDemand: boolean, request: FastifyRequest): Promise<Holding | Socket> {
    const { coordination, lifetime, log } = this.#parts;
    const deadline = performance.now() + HOLDER_WAIT_SECONDS * 1000;
    let reason = 'no gateway is ready to serve it';
    while (performance.now() < deadline) {
      if (lifetime.ended || request.socket.destroyed) throw shuttingDown.error();
      const holding = this.#held.get(name);
      if (holding) return holding;

      const remembered = this.#lastHolders.get(name);
      const holder = remembered ?? (await coordination.holder(name));
      if (!holder && onDemand && (await this.#take(name))) continue;
      if (holder && holder.id !== coordination.id) {
        try {
          const link = await this.#open(holder, name, request);
          if (link) return link;
        } catch (error) {
          if (error instanceof FailureError) throw error;
          reason = `the link to ${holder.name} failed: ${(error as Error).message}`;
        }
      }
      if (!remembered) await pause(RETRY_MS, lifetime);
    }
    log.warn({ lease: name, reason }, 'a request could not be handed over');
    throw holderAway.error({ waited: HOLDER_WAIT_SECONDS });
  }

  async #take(name: string): Promise<boolean> {
    const { coordination, departure, lifetime } = this.#parts;
    const lease = departure.accepting ? await coordination.take(name, lifetime) : undefined;
    if (lease) this.serve(name, lease, true);
    return lease !== undefined;
  }

  async #open(holder: Peer, lease: string, request: FastifyRequest): Promise<Socket | undefined> {
    const greeting: Greeting = { lease, origin: originOf(request) };
    const { socket, reply } = await this.#peers.dial<{ serves: boolean }>(holder, greeting).catch((error) => {
      this.#lastHolders.delete(lease);
      throw error;
    });
    if (reply.serves) this.#lastHolders.set(lease, holder);
    else this.#lastHolders.delete(lease);
    if (reply.serves && !request.socket.destroyed) return socket;
    socket.destroy();
    return undefined;
  }
}
