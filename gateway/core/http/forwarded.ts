import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';

export type IsProxy = (address: string | undefined) => boolean;

/** The first that is present counts. CloudFront's comes first, since a load balancer behind it adds its own. */
const SCHEME_HEADERS = [
  'cloudfront-forwarded-proto',
  'x-forwarded-proto',
  'x-forwarded-scheme',
  'x-forwarded-ssl',
  'front-end-https',
];

/** Traefik labels an upgrade `ws` or `wss`, and the last two headers above are switches. */
const SCHEMES = new Map(Object.entries({ ws: 'http', wss: 'https', off: 'http', on: 'https' }));

/** A caller whom the proxy cannot or will not name (RFC 7239 6.2, 6.3), or who came by nginx's local socket. */
const UNNAMED = /^(unknown|unix:|_[\w.-]+)(:[\w.-]+)?$/i;

/**
 * What a trusted proxy says of a request, from any of the ways in which proxies write it, as one value
 * for each header that Fastify reads. A value that makes no sense is passed on as it is.
 */
export function readForwarded(headers: IncomingHttpHeaders, peer: string, isProxy: IsProxy) {
  const listIn = (...names: string[]) =>
    names.map((name) => split(headers[name], ',')).find((list) => list.length > 0);
  const standard = split(headers.forwarded, ',').map(parseElement);

  // A proxy passes on the headers that it does not write itself, so the most widely written one wins.
  const hops = listIn('x-forwarded-for') ?? (standard.length > 0 ? standard.map(forOf) : listIn('x-real-ip'));
  const edge = standard.findLast((element) => !isProxy(addressIn(forOf(element)))) ?? standard[0];
  // The browser's scheme is the first, and a caller who lies about it changes only their own cookie.
  const scheme = (listIn(...SCHEME_HEADERS)?.[0] ?? edge?.get('proto'))?.toLowerCase();
  // The host is a guard, and only the last is sure to be a proxy's word.
  const host = listIn('x-forwarded-host', 'x-original-host')?.at(-1) ?? edge?.get('host');

  return {
    'x-forwarded-for': hops && callerAmong(hops, peer, isProxy),
    'x-forwarded-proto': scheme && (SCHEMES.get(scheme) ?? scheme),
    'x-forwarded-host': hostWithPort(host, headers) ?? host,
  };
}

/** Quotes are not heeded: no value that is read holds a separator, and a caller's open quote would hide the rest. */
const split = (header: string | string[] | undefined, separator: string): string[] =>
  String(header ?? '')
    .split(separator)
    .map((part) => part.trim())
    .filter(Boolean);

/** One proxy's part of `Forwarded` (RFC 7239 4). */
function parseElement(element: string): Map<string, string> {
  const pairs = split(element, ';').map((pair) => pair.replaceAll('"', '').split('='));
  return new Map(pairs.map(([name = '', value = '']) => [name.toLowerCase(), value]));
}

const forOf = (element: Map<string, string>) => element.get('for') ?? 'unknown';

/** Without the brackets and the port that Azure, IIS and AWS may add. */
const addressIn = (hop: string) => (isIP(hop) ? hop : hop.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1'));

/** Goes back for as long as trusted proxies speak. What stands before that, the caller may have written. */
function callerAmong(hops: readonly string[], peer: string, isProxy: IsProxy): string {
  let caller = peer;
  for (const hop of hops.toReversed()) {
    if (!isProxy(caller) || UNNAMED.test(hop)) break;
    caller = addressIn(hop);
  }
  return caller;
}

/** `X-Forwarded-Port` is often an inner proxy's own, so it counts only where the browser names it too. */
function hostWithPort(host: string | undefined, headers: IncomingHttpHeaders): string | undefined {
  const [port] = split(headers['x-forwarded-port'], ',');
  const whole = `${host ?? headers.host}:${port}`;
  return port && headers.origin?.endsWith(`//${whole}`) ? whole : undefined;
}
