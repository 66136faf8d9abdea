import type { IncomingMessage } from 'node:http';
import type { FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Audit } from '../audit/audit.ts';
import { bearerToken } from '../http/bearer-token.ts';
import { HttpError } from '../http/http-error.ts';
import type { HttpServer } from '../http/server.ts';
import type { Catalog } from '../machines/catalog.ts';
import type { Machine } from '../machines/machine.ts';
import type { Directory } from './directory.ts';
import { type Policy, policyAllows } from './policy.ts';
import { derive, type Principal } from './principal.ts';
import { SocketGuard } from './socket-guard.ts';

/** What a route asks of its caller. A permission is checked on the machine in its path, if any. */
type AccessRule = 'public' | 'signed-in' | 'own-account' | Permission;

/** Recognises one kind of proof, such as a cookie or a token. */
export type Authenticator = (
  request: FastifyRequest,
) => Principal | undefined | Promise<Principal | undefined>;

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: AccessRule;
  }
  interface FastifyRequest {
    /** On every route that is not public. */
    principal: Principal;
    /** On every route under `/api/machines/:id`. */
    machine: Machine;
  }
}

interface Parts {
  readonly http: HttpServer;
  readonly machines: Catalog;
  readonly audit: Audit;
  readonly log: Logger;
  readonly directory: Directory;
  readonly settings: Policy;
  /** Asked in this order. */
  readonly authenticators: readonly Authenticator[];
}

const notSignedIn = () =>
  new HttpError(
    401,
    'You are not signed in.',
    'Sign in, or open the link that the gateway printed at its start.',
  );

/** The one place where a request is let in or refused. A route without a rule cannot be added. */
export class Access {
  /** Every route so far, as "METHOD /path", and its rule. */
  readonly rules = new Map<string, AccessRule>();
  readonly #parts: Parts;

  constructor(parts: Parts) {
    const { http, log, directory } = parts;
    this.#parts = parts;

    http.decorateRequest('principal');
    http.decorateRequest('machine');
    http.addHook('onRoute', ({ method, url, config, websocket }) => {
      if (!config?.access) throw new Error(`${method} ${url} has no access rule.`);
      for (const each of websocket && method === 'GET' ? ['WS'] : [method].flat()) {
        this.rules.set(`${each} ${url}`, config.access);
      }
    });

    const upgrades = new WeakMap<IncomingMessage, FastifyRequest>();
    http.addHook('onRequest', (request) => {
      if (request.ws) upgrades.set(request.raw, request);
      return this.#admit(request);
    });
    // A body may take its time to arrive, and the right to send it may end meanwhile.
    http.addHook('preValidation', async (request) => {
      if (!request.principal || request.body === undefined) return;
      await directory.refresh();
      if (request.principal.ended) throw notSignedIn();
      this.#authorize(request);
    });
    const guard = new SocketGuard(() =>
      directory.refresh().catch((error) => log.error({ err: error }, 'accounts could not be read')),
    );
    http.websocketServer.on('connection', (socket, raw) => {
      const request = upgrades.get(raw);
      if (request?.principal) guard.watch(socket, request.principal, request.machine);
    });
  }

  /** Who is asking, within the operator's policy. Only a public route needs to call this. */
  async identify(request: FastifyRequest): Promise<Principal | undefined> {
    await this.#parts.directory.refresh();
    for (const authenticate of this.#parts.authenticators) {
      const principal = await authenticate(request);
      if (!principal || principal.ended) continue;
      return derive(principal, {
        address: request.ip,
        accountId: principal.accountId,
        allows: (permission, machine) => policyAllows(this.#parts.settings, permission, machine),
      });
    }
    return undefined;
  }

  async #admit(request: FastifyRequest): Promise<void> {
    const { machines, audit } = this.#parts;
    const { url, config } = request.routeOptions;
    if (config.access === 'public' || request.is404) return;

    const principal = await this.identify(request);
    if (!principal) {
      if (bearerToken(request)) {
        const stranger = { principal: { address: request.ip } };
        audit.record('sign-in.refused', stranger, { method: 'bearer token', reason: 'unknown or expired' });
      }
      throw notSignedIn();
    }
    request.principal = principal;
    if (url?.startsWith('/api/machines/:id')) {
      const machine = await machines.find((request.params as { id: string }).id);
      if (!machine) throw new HttpError(404, 'There is no such machine.', 'Choose one from the list.');
      request.machine = machine;
    }
    this.#authorize(request);
  }

  #authorize(request: FastifyRequest): void {
    const { principal, routeOptions } = request;
    const rule = routeOptions.config.access ?? 'signed-in';
    if (rule === 'public' || rule === 'signed-in') return;
    if (rule === 'own-account' ? principal.accountId : principal.can(rule, request.machine)) return;

    const details = { request: `${request.method} ${routeOptions.url}`, needs: rule };
    this.#parts.audit.record('request.refused', request, details);
    throw rule === 'own-account'
      ? new HttpError(403, 'A token or a link has no account to manage.', 'Sign in as a person.')
      : new HttpError(403, `This needs the "${rule}" permission.`, "Ask the gateway's operator for it.");
  }
}
