import type { FastifyError, FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import { type Failure, FailureError, type FailureKind, idOf } from '../../../protocol/failures/failure.ts';
import { badRequest, internalError, noSuchRoute } from '../../../protocol/failures/request.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** What the API's description lists for the route. */
    failures?: readonly FailureKind[];
  }
}

const DEFAULT_WAIT_SECONDS = 10;

/** Answers whatever a route throws with a failure. An error that nobody foresaw is logged, and its text stays here. */
export function answerErrors(http: FastifyInstance, log: Logger): void {
  http.setNotFoundHandler(() => {
    throw noSuchRoute.error();
  });
  http.setErrorHandler((error: FastifyError, { routeOptions: { url, config } }, reply) => {
    const { status, failure } = explain(error);
    if (failure.code === internalError.code) log.error({ err: error, route: url }, 'request failed');
    const id = idOf(failure);
    if (config.failures?.every((kind) => kind.id !== id)) {
      log.warn({ route: url, failure: id }, "a failure is missing from the API's description");
    }
    const wait = secondsToWait(status, failure);
    if (wait !== undefined) reply.header('retry-after', wait);
    return reply.code(status).send(failure);
  });
}

function secondsToWait(status: number, { params = {} }: Failure): number | undefined {
  if (status !== 429 && status !== 503) return undefined;
  return params.minutes ? 60 * Number(params.minutes) : Number(params.seconds ?? DEFAULT_WAIT_SECONDS);
}

function explain(error: FastifyError): FailureError {
  if (error instanceof FailureError) return error;
  if (error.statusCode !== undefined && error.statusCode < 500) {
    return new FailureError(badRequest({ reason: error.message }), error.statusCode);
  }
  return internalError.error();
}
