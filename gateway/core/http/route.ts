import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { API, type Api } from '../../../protocol/api/api.ts';
import type { AnswerOf, Route } from '../../../protocol/api/route.ts';
import * as accessFailures from '../../../protocol/failures/access.ts';
import type { FailureKind } from '../../../protocol/failures/failure.ts';
import * as requestFailures from '../../../protocol/failures/request.ts';
import type { HttpServer } from './server.ts';

type Parsed<R, Part extends string> = R extends Record<Part, infer Schema> ? z.output<Schema> : undefined;

export type RequestTo<Name extends keyof Api> = FastifyRequest<{
  Params: Parsed<Api[Name], 'params'>;
  Querystring: Parsed<Api[Name], 'querystring'>;
  Body: Parsed<Api[Name], 'body'>;
}>;

// biome-ignore lint/suspicious/noConfusingVoidType: a handler without an answer need not return one.
type Result<Answer> = [Answer] extends [undefined] ? void : Answer;

/** Serves a route as `protocol/api` declares it. What the handler returns is the answer. */
export function route<Name extends keyof Api>(
  http: HttpServer,
  name: Name,
  handler: (
    request: RequestTo<Name>,
    reply: FastifyReply,
  ) => Result<AnswerOf<Api[Name]>> | Promise<Result<AnswerOf<Api[Name]>>>,
): void {
  const { access, crossOrigin, failures = [], ...schema }: Route = API[name];
  const [method = '', url = ''] = name.split(' ');
  const [status] = Object.keys(schema.response);
  const refusals: FailureKind[] = access === 'public' ? [] : Object.values(accessFailures);
  http.route({
    method,
    url,
    schema,
    config: {
      access,
      ...(crossOrigin && { crossOrigin }),
      failures: [...failures, ...refusals, ...Object.values(requestFailures)],
    },
    handler: async (request, reply) => handler(request as RequestTo<Name>, reply.code(Number(status))),
  });
}
