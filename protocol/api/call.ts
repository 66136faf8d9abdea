// What the page and the client for Node share in calling the API.
import type { z } from 'zod';
import type { Failure } from '../failures/failure.ts';
import { notTheGateway } from '../failures/page.ts';
import type { Api } from './api.ts';
import type { AnswerOf, Frozen } from './route.ts';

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
    /** A bearer token, in place of the caller's usual proof. */
    readonly bearer?: string;
  };
export type Arguments<Name extends RouteName> = object extends Input<Name> ? [Input<Name>?] : [Input<Name>];

/** Relative, so that the gateway can live under any path. */
export function urlOf<Name extends RouteName>(name: Name, ...[input]: Arguments<Name>): string {
  const { query = {}, ...values } = Object(input);
  const path = name.replace(/^\w+ \//, '').replace(/:(\w+)/g, (_, key) => encodeURIComponent(values[key]));
  const given = Object.entries<string>(query).filter(([, value]) => value !== undefined);
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Why a call failed, from an answer that may be a proxy's. */
export function failureIn(answer: unknown, status: number): Failure {
  const sound = ['code', 'message', 'nextStep'].every((key) => typeof Object(answer)[key] === 'string');
  return sound ? (answer as Failure) : notTheGateway({ status });
}
