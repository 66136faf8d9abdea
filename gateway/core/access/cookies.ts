import { parse, type SerializeOptions, serialize } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';

/** A cookie that scripts cannot read, and that travels only over HTTPS if it was set that way. */
export class PrivateCookie {
  readonly #suffix: string;
  readonly #options: SerializeOptions;

  constructor(suffix: string, options: Pick<SerializeOptions, 'sameSite' | 'maxAge'> = {}) {
    this.#suffix = suffix;
    this.#options = options;
  }

  read(request: FastifyRequest): string | undefined {
    return parse(request.headers.cookie ?? '')[this.#name(request)];
  }

  set(reply: FastifyReply, value: string, options: Pick<SerializeOptions, 'maxAge'> = {}): void {
    const { request } = reply;
    const always = {
      httpOnly: true,
      sameSite: 'strict',
      path: request.basePath,
      secure: request.protocol === 'https',
    } as const;
    reply.header(
      'set-cookie',
      serialize(this.#name(request), value, { ...always, ...this.#options, ...options }),
    );
  }

  clear(reply: FastifyReply): void {
    this.set(reply, '', { maxAge: 0 });
  }

  /** Browsers share cookies among a host's ports, so each gateway needs a name of its own. */
  #name(request: FastifyRequest): string {
    return `vrdp-web-${request.socket.localPort}${this.#suffix}`;
  }
}
