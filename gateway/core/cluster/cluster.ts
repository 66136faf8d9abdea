import type { FastifyRequest } from 'fastify';
import type { Subscribe } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Address } from '../../config/address.ts';

/** Names the lease whose holder answers a request, or none if any gateway can. Nobody has signed in yet. */
export type Placement = (request: FastifyRequest) => string | undefined | Promise<string | undefined>;

/** Puts a question to every gateway, this one included. One that does not answer in time is left out. */
export type AskAll<Question, Answer> = (question: Question) => Promise<Answer[]>;

/** The gateways on one store. What only one of them can hold stays there, and requests travel to it. */
export interface Cluster {
  /**
   * The first placement that names a lease decides. The request waits for a holder that serves it. With
   * `onDemand`, the gateway that finds the lease free takes it, and gives it up when nobody uses it.
   */
  place(placement: Placement, options?: { onDemand: boolean }): void;
  /** This gateway has taken a lease, and is ready for its requests. Their WebSockets end with it. */
  serve(name: string, lease: Lifetime): void;
  /** For how long no request or socket has used a lease that is served here. Otherwise 0. */
  unusedMs(name: string): number;
  /** Says how this gateway answers a question. Questions and answers travel as JSON. */
  poll<Question, Answer>(
    topic: string,
    answer: (question: Question) => Answer | Promise<Answer>,
  ): AskAll<Question, Answer>;
  /** Another gateway has stopped, in good order or not. */
  readonly onGone: Subscribe<unknown>;
  /** Lets the others reach this gateway, once it can answer them. */
  listen(address: Address): Promise<void>;
}

/** With SQLite. */
export const ALONE: Cluster = {
  place() {},
  serve() {},
  unusedMs: () => 0,
  poll: (_topic, answer) => async (question) => [await answer(question)],
  onGone: () => () => {},
  async listen() {},
};
