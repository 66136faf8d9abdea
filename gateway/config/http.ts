import { isIP } from 'node:net';
import type { z } from 'zod';
import { type Address, checkHost, parseAddress } from './address.ts';
import { refuse } from './config-error.ts';
import { checked, integer, list, optionalSection, text, type Values } from './values.ts';

const tls = ({ path, secret }: Values) =>
  optionalSection({ cert: path, key: path, passphrase: secret.optional() });

const subnet = text.refine((value) => {
  const { address = '', bits } = /^(?<address>[^/%]+)(?:\/(?<bits>[1-9]\d*))?$/.exec(value)?.groups ?? {};
  return isIP(address) !== 0 && Number(bits ?? 0) <= (isIP(address) === 4 ? 32 : 128);
}, "Give the proxy's IP address, or its network, such as 10.0.0.0/24. Not every address can be trusted.");

function parsePublicUrl(value: string): URL {
  const url = URL.parse(value);
  if (!url || !/^https?:$/.test(url.protocol) || url.href !== url.origin + url.pathname) {
    refuse('Write it as https://example.org/vrdp/, without a user name, query or fragment.');
  }
  url.pathname = url.pathname.replace(/\/*$/, '/');
  if (!/^(\/[\w.~%-]+)*\/$/.test(url.pathname)) refuse('Keep the path to letters, digits and . _ ~ - /');
  if (/^\/(api|assets|embed|healthz|metrics|rdpweb)\//.test(url.pathname)) {
    refuse("The gateway's own routes start with that path. Choose another.");
  }
  return url;
}

const LINK_PORT = 8390;

/** The port 0 picks a free one: the others learn it from the store. */
function parseLink(value: string): Address {
  const anyPort = /(?:^[^:]+|\]):0$/.test(value);
  const { host, port } =
    parseAddress(anyPort ? value.slice(0, -2) : value, LINK_PORT) ??
    refuse('Write it as host, host:port or [v6]:port.');
  if (/^[0.:]+$/.test(host)) refuse('Give the one address at which the other gateways reach this computer.');
  return { host: checkHost(host), port: anyPort ? 0 : port };
}

/** The keys of `listen` that concern HTTPS, proxies, other gateways and limits. */
export const httpKeys = (values: Values) => ({
  tls: tls(values),
  trustedProxies: list(subnet),
  publicUrl: text.transform(checked(parsePublicUrl)).optional(),
  link: text.transform(checked(parseLink)).optional(),
  drainSeconds: integer(0, 3600).optional(),
  connectionsPerAddress: integer(1, 1_000_000).default(1024),
  socketsPerCaller: integer(1, 1_000_000).default(128),
  requestsPerSecond: integer(1, 1_000_000).default(100),
});

export type HttpSettings = Readonly<z.output<z.ZodObject<ReturnType<typeof httpKeys>>>>;
export type TlsFiles = NonNullable<HttpSettings['tls']>;
