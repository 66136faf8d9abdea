import { signal } from '@preact/signals';

/** Set when the gateway has answered 401. The application then shows its sign-in page. */
export const signedOut = signal(false);

export class ApiError extends Error {
  override name = 'ApiError';
  /** 0 when no answer came. */
  readonly status: number;
  readonly nextStep: string;

  constructor(status: number, message: string, nextStep: string) {
    super(message);
    this.status = status;
    this.nextStep = nextStep;
  }
}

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
    throw new ApiError(0, 'The gateway does not answer.', 'Check that it is running, and your connection.');
  }

  const { ok, status } = response;
  const answer = parseJson(text);
  if (ok && (answer !== undefined || text === '')) return answer as Answer;
  if (status === 401) signedOut.value = true;
  const { message, nextStep } = Object(answer) as Record<string, unknown>;
  if (typeof message === 'string' && typeof nextStep === 'string')
    throw new ApiError(status, message, nextStep);
  throw new ApiError(
    status,
    `Something other than the gateway answered, with status ${status}.`,
    'Check that the gateway is running, and any proxy in front of it.',
  );
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
