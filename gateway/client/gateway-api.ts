import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Answer,
  type Arguments,
  failureIn,
  type Input,
  parseJson,
  type RouteName,
  urlOf,
} from '../../protocol/api/call.ts';
import { FailureError, idOf } from '../../protocol/failures/failure.ts';
import { notTheGateway } from '../../protocol/failures/page.ts';
import { tooManyRequests } from '../../protocol/failures/request.ts';
import { gatewayAway, tokenRefused } from '../../protocol/failures/scripts.ts';

const RATE_LIMIT_TRIES = 10;
const RATE_LIMIT_PAUSE_MS = 1000;

/** A gateway's HTTP API, as a token's holder. Calls reject with a `FailureError`. */
export class GatewayApi {
  /** Ends with a slash. */
  readonly url: URL;
  readonly token: string;
  readonly #signal: AbortSignal | null;

  constructor(address: string | URL, token: string, signal?: AbortSignal) {
    const url = URL.parse(String(address));
    if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
      throw new RangeError("Give the gateway's address as http://HOST:PORT or https://HOST/PATH.");
    }
    // The error of `fetch` would quote it.
    if (!/^[\x20-\x7e]+$/.test(token ?? '')) throw new RangeError('A token is one line of ASCII text.');
    this.url = new URL(url.origin + url.pathname.replace(/\/?$/, '/'));
    this.token = token;
    this.#signal = signal ?? null;
  }

  /** With JSON both ways. */
  async request<Name extends RouteName>(name: Name, ...[input]: Arguments<Name>): Promise<Answer<Name>> {
    const response = await this.fetch(name, input as Input<Name>);
    const text = await response.text().catch(this.unreachable);
    const answer = parseJson(text);
    if (answer === undefined && text !== '') throw notTheGateway.error({ status: response.status });
    return answer as Answer<Name>;
  }

  /** For what is not JSON, either way. Resolves only with a success. */
  async fetch<Name extends RouteName>(
    name: Name,
    input: Input<Name>,
    init: Omit<RequestInit, 'headers'> & { headers?: Record<string, string> } = {},
  ): Promise<Response> {
    const { body } = Object(input);
    for (let tries = 1; ; tries++) {
      const response = await fetch(new URL(urlOf(name, ...([input] as Arguments<Name>)), this.url), {
        method: name.split(' ')[0]!,
        redirect: 'manual',
        body: JSON.stringify(body),
        duplex: 'half',
        signal: this.#signal,
        ...init,
        headers: {
          authorization: `Bearer ${this.token}`,
          ...(body !== undefined && { 'content-type': 'application/json' }),
          ...init.headers,
        },
      }).catch(this.unreachable);
      if (response.ok) return response;

      const error = refusal(response.status, await response.text().catch(this.unreachable));
      // A stream cannot be sent twice.
      if (idOf(error.failure) !== tooManyRequests.id || init.body || tries === RATE_LIMIT_TRIES) throw error;
      await sleep(RATE_LIMIT_PAUSE_MS);
    }
  }

  /** Throws the failure for an error of the network. */
  readonly unreachable = (error: Error): never => {
    const { message, code } = (error.cause ?? error) as NodeJS.ErrnoException;
    throw gatewayAway.error({ address: this.url.href, error: message || code || 'no reason given' });
  };
}

/** From the status and text of an answer that is no success. */
function refusal(status: number, text: string): FailureError {
  const failure = failureIn(parseJson(text), status);
  return new FailureError(failure.code === tokenRefused.code ? tokenRefused() : failure, status);
}
