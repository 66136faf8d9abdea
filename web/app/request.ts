import { signal } from '@preact/signals';
import type { z } from 'zod';
import type { Api } from '../../protocol/api/api.ts';
import type { AnswerOf, Frozen } from '../../protocol/api/route.ts';
import type { Failure, FailureCode, FailureParams } from '../../protocol/failures/failure.ts';
import { gatewaySilent, notTheGateway } from '../../protocol/failures/page.ts';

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

export type RouteName = keyof Api;
export type Answer<Name extends RouteName> = AnswerOf<Api[Name]>;

type NamesIn<Path> = Path extends `${string}:${infer Rest}`
  ? Rest extends `${infer Name}/${infer More}`
    ? Name | NamesIn<More>
    : Rest
  : never;

/** The values for the path's `:names`, and the query and body if the route has them. */
export type Input<Name extends RouteName> = Readonly<Record<NamesIn<Name>, string | number>> &
  (Api[Name] extends { querystring: infer Query } ? { readonly query?: Frozen<z.input<Query>> } : unknown) &
  (Api[Name] extends { body: infer Body } ? { readonly body: Frozen<z.input<Body>> } : unknown) & {
    /** A bearer token, in place of the browser's sign-in. */
    readonly bearer?: string;
  };
export type Arguments<Name extends RouteName> = object extends Input<Name> ? [Input<Name>?] : [Input<Name>];

/** Relative, so that the page can live under any path. */
export function urlOf<Name extends RouteName>(name: Name, ...[input]: Arguments<Name>): string {
  const { query = {}, ...values } = Object(input);
  const path = name.replace(/^\w+ \//, '').replace(/:(\w+)/g, (_, key) => encodeURIComponent(values[key]));
  const given = Object.entries<string>(query).filter(([, value]) => value !== undefined);
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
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
  throw new ApiError(status, isFailure(answer) ? answer : notTheGateway({ status }));
}

const isFailure = (answer: unknown): answer is Failure =>
  ['code', 'message', 'nextStep'].every((key) => typeof Object(answer)[key] === 'string');

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
