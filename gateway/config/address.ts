import { BlockList, isIP, isIPv6 } from 'node:net';
import { refuse } from './config-error.ts';

export interface Address {
  readonly host: string;
  readonly port: number;
}

const DEFAULT_VRDP_PORT = 3389;

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

export const isLoopback = (host: string): boolean =>
  host === 'localhost' || (isIP(host) !== 0 && loopback.check(host, isIPv6(host) ? 'ipv6' : 'ipv4'));

/** Reads `host`, `host:port` or `[v6]:port`. */
export function parseAddress(text: string, defaultPort = DEFAULT_VRDP_PORT): Address | undefined {
  if (isIPv6(text)) return parseAddress(`[${text}]`, defaultPort);
  const match = /^(?:\[(?<v6>[^\]]+)\]|(?<name>\w[\w.-]*))(?::(?<port>\d{1,5}))?$/.exec(text)?.groups;
  const host = match?.name ?? (match?.v6 && isIPv6(match.v6) ? match.v6 : undefined);
  const port = Number(match?.port ?? defaultPort);
  return host && Number.isInteger(port) && port >= 1 && port <= 65535
    ? { host: host.toLowerCase(), port }
    : undefined;
}

export const formatAddress = ({ host, port }: Address): string =>
  isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;

/** Reads a name or an IP address that has no port. */
export const parseHost = (text: string): string | undefined =>
  isIPv6(text) || !/:\d+$/.test(text) ? parseAddress(text)?.host : undefined;

/** The resolver takes 5001 for 0.0.19.137, and 010 in an address for 8. The short forms of loopback are meant. */
export function checkHost(host: string): string {
  if (!/^[\d.]+$/.test(host) || isIP(host) || /^(?:0|127(?:\.\d)+)$/.test(host)) return host;
  return refuse(
    host.includes('.')
      ? 'An IPv4 address is four numbers from 0 to 255, without leading zeros.'
      : `A number alone is no host. For a port of this computer, write localhost:${host}.`,
  );
}
