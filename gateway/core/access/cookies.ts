import { parse, type SerializeOptions, serialize } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';

/** A cookie that scripts cannot read, and that travels only over HTTPS if it was set that way. */
export class PrivateCookie {
  readonly #name: string;
  readonly #options: SerializeOptions;

  constructor(name: string, options: Pick<SerializeOptions, 'sameSite' | 'maxAge'> = {}) {
    this.#name = name;
    this.#options = options;
  }

  read(request: FastifyRequest): string | undefined {
    return parse(request.headers.cookie ?? '')[this.#name];
  }

  set(reply: FastifyReply, value: string, options: Pick<SerializeOptions, 'maxAge'> = {}): void {
    const { request } = reply;
    const always = {
      httpOnly: true,
      sameSite: 'strict',
      path: request.basePath,
      secure: request.protocol === 'https',
    } as const;
    reply.header('set-cookie', serialize(this.#name, value, { ...always, ...this.#options, ...options }));
  }

  clear(reply: FastifyReply): void {
    this.set(reply, '', { maxAge: 0 });
  }
}
