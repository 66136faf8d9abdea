import type { IncomingMessage } from 'node:http';
import type { FastifyRequest } from 'fastify';
import type { WebSocket } from 'ws';
import type { AccessRule } from '../../../protocol/api/route.ts';
import {
  noOwnAccount,
  noSuchMachine,
  notSignedIn,
  permissionMissing,
} from '../../../protocol/failures/access.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Settings } from '../../config/settings.ts';
import type { Coordination } from '../../store/coordination.ts';
import type { Audit } from '../audit/audit.ts';
import { bearerToken } from '../http/bearer-token.ts';
import type { HttpServer } from '../http/server.ts';
import type { Catalog } from '../machines/catalog.ts';
import type { Machine } from '../machines/machine.ts';
import type { AccessChanges } from './changes.ts';
import { mayOnHost } from './hosts.ts';
import { type Policy, policyAllows } from './policy.ts';
import { derive, type Principal } from './principal.ts';
import { RequestLimit } from './request-limit.ts';
import { SocketGuard } from './socket-guard.ts';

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
  readonly changes: AccessChanges;
  readonly coordination: Pick<Coordination, 'cutOff'>;
  readonly settings: Policy & Pick<Settings, 'requestsPerSecond'>;
  /** Asked in this order. */
  readonly authenticators: readonly Authenticator[];
}

/** The one place where a request is let in or refused. A route without a rule cannot be added. */
export class Access {
  /** Every route so far, as "METHOD /path", and its rule. */
  readonly rules = new Map<string, AccessRule>();
  readonly #parts: Parts;
  readonly #limit: RequestLimit;
  readonly #sockets: SocketGuard;

  constructor(parts: Parts) {
    const { http, changes, settings } = parts;
    this.#parts = parts;
    this.#limit = new RequestLimit(settings.requestsPerSecond);
    this.#sockets = new SocketGuard(changes, parts.coordination);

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
      await request.principal.refresh?.();
      if (request.principal.ended) throw notSignedIn.error();
      this.#authorize(request);
    });
    http.websocketServer.on('connection', (socket, raw) => {
      const request = upgrades.get(raw);
      if (request?.principal) this.guard(socket, request);
    });
  }

  /** Ends a socket when the rights of the request that opened it do. */
  guard(socket: WebSocket, { principal, machine }: FastifyRequest): void {
    this.#sockets.watch(socket, principal, machine);
  }

  /** Who is asking, within the operator's policy. Only a public route needs to call this. */
  async identify(request: FastifyRequest): Promise<Principal | undefined> {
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
    if (config.access === 'public' || request.is404) {
      // The page's files and the health check touch no store.
      // Strangers must not use up what those behind the same address need to stay signed in.
      if (url?.startsWith('/api/')) {
        this.#limit.count(await this.identify(request).catch(() => undefined), request.ip);
      }
      return;
    }

    let principal: Principal | undefined;
    try {
      principal = await this.identify(request);
    } finally {
      this.#limit.count(principal, request.ip);
    }
    if (!principal) {
      if (bearerToken(request)) {
        const stranger = { principal: { address: request.ip } };
        audit.record('sign-in.refused', stranger, { method: 'bearer token', reason: 'unknown or expired' });
      }
      throw notSignedIn.error();
    }
    request.principal = principal;
    if (url?.startsWith('/api/machines/:id')) {
      const machine = await machines.find((request.params as { id: string }).id);
      if (!machine) throw noSuchMachine.error();
      request.machine = machine;
    }
    this.#authorize(request);
  }

  #authorize(request: FastifyRequest): void {
    const { principal, routeOptions } = request;
    const rule = routeOptions.config.access ?? 'signed-in';
    if (rule === 'public' || rule === 'signed-in') return;
    if (rule === 'own-account' ? principal.accountId : isAllowed(request, rule)) return;

    const details = { request: `${request.method} ${routeOptions.url}`, needs: rule };
    this.#parts.audit.record('request.refused', request, details);
    throw rule === 'own-account' ? noOwnAccount.error() : permissionMissing.error({ permission: rule });
  }
}

function isAllowed({ principal, machine, params, routeOptions }: FastifyRequest, rule: Permission): boolean {
  return routeOptions.url?.startsWith('/api/hosts/:host')
    ? mayOnHost(principal, rule, (params as { host: string }).host)
    : principal.can(rule, machine);
}
