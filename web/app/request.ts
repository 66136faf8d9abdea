import { signal } from '@preact/signals';
import {
  type Answer,
  type Arguments,
  failureIn,
  parseJson,
  type RouteName,
  urlOf,
} from '../../protocol/api/call.ts';
import type { Failure, FailureCode, FailureParams } from '../../protocol/failures/failure.ts';
import { gatewaySilent } from '../../protocol/failures/page.ts';

export { type Answer, type Arguments, type Input, type RouteName, urlOf } from '../../protocol/api/call.ts';

/** Set when the gateway has answered 401. The application then shows its sign-in page. */
export const signedOut = signal(false);

export class ApiError extends Error implements Failure {
  override name = 'ApiError';
  /** 0 when no answer came. */
  readonly status: number;
  readonly code: FailureCode;
  readonly params: FailureParams;
  readonly nextStep: string;

  constructor(status: number, { code, params = {}, message, nextStep }: Failure) {
    super(message);
    this.status = status;
    this.code = code;
    this.params = params;
    this.nextStep = nextStep;
  }
}

/** Calls the gateway, with JSON both ways. Rejects only with an `ApiError`. */
export async function request<Name extends RouteName>(
  name: Name,
  ...input: Arguments<Name>
): Promise<Answer<Name>> {
  const { body, bearer } = Object(input[0]);
  let response: Response;
  let text: string;
  try {
    response = await fetch(urlOf(name, ...input), {
      method: name.split(' ')[0],
      headers: {
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...(bearer && { authorization: `Bearer ${bearer}` }),
      },
      body: JSON.stringify(body),
    });
    text = await response.text();
  } catch {
    throw new ApiError(0, gatewaySilent());
  }

  const { ok, status } = response;
  const answer = parseJson(text);
  if (ok && (answer !== undefined || text === '')) return answer as Answer<Name>;
  if (status === 401) signedOut.value = true;
  throw new ApiError(status, failureIn(answer, status));
}
