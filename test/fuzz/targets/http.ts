import { once } from 'node:events';
import { get } from 'node:http';
import { sharedGateway } from './console.ts';

const REQUESTS = [
  ['/api/machines'],
  ['/api/audit?limit=5&action=*.refused&person=a%20b&before=9&since=2024-01-02T03:04:05Z'],
  ['/api/recordings'],
  ['/healthz', 'origin: http://localhost', 'cookie: a=b; c="d"'],
  ['/api/session', 'authorization: Bearer vrdp_wrong'],
  ['/api/machines', 'x-forwarded-for: 192.0.2.1', 'x-forwarded-proto: https', 'x-forwarded-host: localhost'],
  ['/healthz', 'x-forwarded-for: [2001:db8::1]:80, unknown', 'forwarded: for=_a;proto=wss;host="localhost"'],
];

/** Those that the gateway reads, with the characters that Node's own parser lets through. */
const HEADER = /^(host|origin|cookie|authorization|forwarded|x-forwarded-\w+): ?([\t -~\x80-\xff]*)/;
const MAX_LINE_BYTES = 1024;

let peers = 0;

/** The first message is a path, and the others are header lines. */
async function run(input) {
  const gateway = await sharedGateway();
  const [target, ...lines] = input.map((line) => line.toString('latin1', 0, MAX_LINE_BYTES));
  const headers = {
    authorization: `Bearer ${gateway.token}`,
    // From changing addresses, or after a few wrong tokens only the throttle would answer.
    'x-forwarded-for': `192.0.2.${peers++ % 250}`,
  };
  for (const [, name, value] of lines.map((line) => HEADER.exec(line) ?? [])) if (name) headers[name] = value;
  const path = `/${target.replaceAll(/^\/|[^!-~]/g, '')}`;
  const [response] = await once(
    get({ host: '127.0.0.1', port: gateway.port, path, headers, servername: '' }),
    'response',
  );
  await once(response.resume(), 'end');
  if (response.statusCode === 500) throw gateway.lastError();
}

export const httpTargets = {
  'http-request': {
    refusals: [],
    seededRuns: 100,
    seeds: () =>
      REQUESTS.map(([path, ...lines]) =>
        [path, 'host: localhost', ...lines].map((text) => Buffer.from(text)),
      ),
    run,
  },
};
