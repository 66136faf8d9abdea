import { gatewaySilent, notTheGateway } from '../../protocol/failures/page.ts';
import { ApiError, signedOut } from './request.ts';

export { ApiError, signedOut };

/** A path for `api`, under a machine's routes. Each part is encoded. */
export const machinePath = (id: string, ...parts: string[]): string =>
  ['machines', id, ...parts].map(encodeURIComponent).join('/');

interface ApiOptions {
  /** By default POST with a body, and GET without. */
  readonly method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly body?: unknown;
  /** A bearer token, in place of the browser's sign-in. */
  readonly token?: string;
}

/** Calls `api/PATH`, with JSON both ways. Rejects only with an `ApiError`. */
export async function api<Answer = void>(
  path: string,
  { method, body, token }: ApiOptions = {},
): Promise<Answer> {
  const hasBody = body !== undefined;
  let response: Response;
  let text: string;
  try {
    response = await fetch(`api/${path}`, {
      method: method ?? (hasBody ? 'POST' : 'GET'),
      headers: {
        ...(hasBody && { 'content-type': 'application/json' }),
        ...(token && { authorization: `Bearer ${token}` }),
      },
      ...(hasBody && { body: JSON.stringify(body) }),
    });
    text = await response.text();
  } catch {
    throw new ApiError(0, gatewaySilent());
  }

  const { ok, status } = response;
  const answer = parseJson(text);
  if (ok && (answer !== undefined || text === '')) return answer as Answer;
  if (status === 401) signedOut.value = true;
  throw new ApiError(status, Object(answer).nextStep ? Object(answer) : notTheGateway({ status }));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
