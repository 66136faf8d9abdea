import type { FastifyRequest } from 'fastify';
import type { Permission } from '../../protocol/relay/permission.ts';
import type { Settings } from '../config/settings.ts';
import { HttpError } from '../http/http-error.ts';
import type { HttpServer } from '../http/server.ts';
import type { Catalog } from '../machines/catalog.ts';
import type { Machine } from '../machines/machine.ts';
import type { Principal } from './principal.ts';

/** What a route asks of its caller. A permission is checked on the machine in its path, if any. */
export type AccessRule = 'public' | 'signed-in' | Permission;

type Policy = Pick<Settings, 'deny' | 'optionsFor'>;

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

/** The one place where a request is let in or refused. A route without a rule cannot be added. */
export class Access {
  readonly #authenticators: Authenticator[] = [];
  readonly #machines: Catalog;
  readonly #policy: Policy;

  constructor(http: HttpServer, machines: Catalog, policy: Policy) {
    this.#machines = machines;
    this.#policy = policy;

    http.decorateRequest('principal');
    http.decorateRequest('machine');
    http.addHook('onRoute', (route) => {
      if (!route.config?.access) throw new Error(`${route.method} ${route.url} has no access rule.`);
    });
    http.addHook('onRequest', (request) => this.#admit(request));
  }

  addAuthenticator(authenticator: Authenticator): void {
    this.#authenticators.push(authenticator);
  }

  async #admit(request: FastifyRequest): Promise<void> {
    const { url, config } = request.routeOptions;
    const rule = config.access ?? 'signed-in';
    if (rule === 'public' || request.is404) return;

    const principal = await this.#identify(request);
    request.principal = principal;
    if (url?.startsWith('/api/machines/:id')) {
      const machine = await this.#machines.find((request.params as { id: string }).id);
      if (!machine) throw new HttpError(404, 'There is no such machine.', 'Choose one from the list.');
      request.machine = machine;
    }
    if (rule !== 'signed-in' && !principal.can(rule, request.machine)) {
      throw new HttpError(403, `This needs the "${rule}" permission.`, "Ask the gateway's operator for it.");
    }
  }

  #denies(permission: Permission, machine: Machine | undefined): boolean {
    const here = machine ? this.#policy.optionsFor(machine.summary.id).deny : [];
    return this.#policy.deny.includes(permission) || here.includes(permission) || here.includes('view');
  }

  async #identify(request: FastifyRequest): Promise<Principal> {
    for (const authenticate of this.#authenticators) {
      const principal = await authenticate(request);
      if (!principal) continue;
      return {
        id: principal.id,
        can: (permission, machine) =>
          !this.#denies(permission, machine) && principal.can(permission, machine),
      };
    }
    throw new HttpError(
      401,
      'You are not signed in.',
      'Open the link that the gateway printed at its start.',
    );
  }
}
