import { once } from 'node:events';
import { type IncomingMessage, request as plainRequest } from 'node:http';
import { request as tlsRequest } from 'node:https';
import { VERSION } from '../../base/version.ts';
import type { Message } from './message.ts';

export const POST_TIMEOUT_MS = 10_000;
/** These refuse the message itself, which would then hold up all that follow. */
const REJECTIONS = [400, 413, 422];

export interface Refusal {
  /** Has no part of the address, and none of the answer's body. */
  readonly reason: string;
  readonly final?: boolean;
  readonly retryAfterMs?: number;
}

/** Follows no redirect. Resolves to undefined if the receiver has taken it. */
export async function post(
  url: string,
  { headers, body }: Message,
  stop: AbortSignal,
): Promise<Refusal | undefined> {
  const timeout = AbortSignal.timeout(POST_TIMEOUT_MS);
  try {
    const address = new URL(url);
    const request = (address.protocol === 'https:' ? tlsRequest : plainRequest)(address, {
      method: 'POST',
      headers: { ...headers, 'user-agent': `vrdp-web/${VERSION}` },
      agent: false,
      signal: AbortSignal.any([stop, timeout]),
    });
    request.on('error', () => {}).end(body);
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    response.destroy();
    const status = response.statusCode!;
    if (status >= 200 && status < 300) return undefined;
    return {
      reason: `The receiver answered with HTTP status ${status}.`,
      final: REJECTIONS.includes(status),
      retryAfterMs: Number(response.headers['retry-after']) * 1000 || 0,
    };
  } catch (error) {
    if (timeout.aborted) return { reason: `The receiver did not answer within ${POST_TIMEOUT_MS / 1000} s.` };
    return {
      reason: `The receiver cannot be reached (${(error as NodeJS.ErrnoException).code ?? 'bad address'}).`,
    };
  }
}
