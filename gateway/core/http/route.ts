import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { API, type Api } from '../../../protocol/api/api.ts';
import type { AnswerOf, Route } from '../../../protocol/api/route.ts';
import * as accessFailures from '../../../protocol/failures/access.ts';
import type { FailureKind } from '../../../protocol/failures/failure.ts';
import * as requestFailures from '../../../protocol/failures/request.ts';
import type { HttpServer } from './server.ts';

type Parsed<R, Part extends string> = R extends Record<Part, infer Schema> ? z.output<Schema> : undefined;

type RequestTo<Name extends keyof Api> = FastifyRequest<{
  Params: Parsed<Api[Name], 'params'>;
  Querystring: Parsed<Api[Name], 'querystring'>;
  Body: Parsed<Api[Name], 'body'>;
}>;

// biome-ignore lint/suspicious/noConfusingVoidType: a handler without an answer need not return one.
type Result<Answer> = [Answer] extends [undefined] ? void : Answer | Readable;

/** Serves a route as `protocol/api` declares it. What the handler returns is the answer. */
export function route<Name extends keyof Api>(
  http: HttpServer,
  name: Name,
  handler: (
    request: RequestTo<Name>,
    reply: FastifyReply,
  ) => Result<AnswerOf<Api[Name]>> | Promise<Result<AnswerOf<Api[Name]>>>,
): void {
  const { access, crossOrigin, maxBodyBytes, failures = [], ...schema }: Route = API[name];
  const [method = '', url = ''] = name.split(' ');
  const [status] = Object.keys(schema.response);
  const refusals: FailureKind[] = access === 'public' ? [] : Object.values(accessFailures);
  http.route({
    method,
    url,
    schema,
    ...(maxBodyBytes && { bodyLimit: maxBodyBytes }),
    config: {
      access,
      ...(crossOrigin && { crossOrigin }),
      failures: [...failures, ...refusals, ...Object.values(requestFailures)],
    },
    handler: async (request, reply) => handler(request as RequestTo<Name>, reply.code(Number(status))),
  });
}

/** Answers with one JSON list, and lets consoles go on between its parts, none of which may be empty. */
export function streamList(reply: FastifyReply, parts: AsyncIterable<readonly unknown[]>): Readable {
  async function* text() {
    let before = '[';
    for await (const part of parts) {
      yield before + String(reply.serialize(part)).slice(1, -1);
      before = ',';
      await setImmediate();
    }
    yield before === '[' ? '[]' : ']';
  }
  reply.type('application/json; charset=utf-8');
  return Readable.from(text(), { objectMode: false });
}
