import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { jpeg } from '../../channels/picture/jpeg.ts';
import { formatAddress, isLoopback } from '../../config/address.ts';
import { readConfigFile } from '../../config/config-file.ts';
import type { TlsFiles } from '../../config/http.ts';
import type { Settings, Target } from '../../config/settings.ts';
import { SHORTEST_SAFE_TOKEN } from '../../core/access/owner.ts';
import { dateProblem, readKeyPair } from '../../core/http/certificate.ts';
import { explainListenError } from '../preflight.ts';
import { failure, ok, type Result, warning } from './result.ts';

const OLDEST_NODE = '20.19';

export async function* checkGateway(
  settings: Settings,
  configPath: string | undefined,
): AsyncIterable<Result> {
  const { node } = process.versions;
  yield node.localeCompare(OLDEST_NODE, 'en', { numeric: true }) >= 0
    ? ok(`Node.js is ${node}.`)
    : failure(`Node.js ${node} is too old.`, `Install ${OLDEST_NODE} or later.`);
  if (!jpeg) {
    yield warning(
      'The JPEG library did not load, so moving pictures need more bandwidth.',
      'Install vrdp-web again, with its optional dependencies.',
    );
  }
  if (configPath) yield checkConfigFile(configPath);
  yield await checkPort(settings);
  if (settings.tls) yield checkCertificate(settings.tls);
  if (settings.token.length < SHORTEST_SAFE_TOKEN) {
    yield warning(
      'The token is short enough to guess.',
      `Use ${SHORTEST_SAFE_TOKEN} or more random characters.`,
    );
  }
  for (const target of settings.targets) {
    yield* checkTarget(target);
    if (/^\s|\s$/.test(settings.optionsFor(target.id).credentials?.password ?? '')) {
      yield warning(
        `${target.name}: its password starts or ends with a space.`,
        'Remove that, unless it is meant.',
      );
    }
  }
}

/** By a value's whole path: `listen.tls.key` only names a file. */
const SECRET_KEY = /(token|password|passphrase|secret|^\.accounts\.(?:old)?key)$/i;
const PASSWORD_IN_URL = /^\w+:\/\/(?:[^/@:]*:[^/]+@|.*[?&]password=)/;

const holdsSecret = (node: unknown, path = ''): boolean =>
  typeof node === 'string'
    ? SECRET_KEY.test(path) || PASSWORD_IN_URL.test(node)
    : Object.entries(node ?? {}).some(([key, value]) => holdsSecret(value, `${path}.${key}`));

function checkConfigFile(path: string): Result {
  const readableByAll = process.platform !== 'win32' && (statSync(path).mode & 0o004) !== 0;
  return readableByAll && holdsSecret(readConfigFile(path).content)
    ? warning(`${path} holds a secret, and every user may read it.`, 'Use chmod 600, or { file: PATH }.')
    : ok(`${path} is valid.`);
}

function checkCertificate(files: TlsFiles): Result {
  try {
    const { leaf } = readKeyPair(files);
    const problem = dateProblem(leaf);
    return problem
      ? warning(problem, "Renew it, and check this computer's clock.")
      : ok(`The certificate matches its key, and is valid until ${leaf.validTo}.`);
  } catch (error) {
    return failure((error as Error).message);
  }
}

/** By listening, and never by connecting: whatever has the port may be a VRDP server. */
async function checkPort({ host, port, tls }: Settings): Promise<Result> {
  const server = createServer((socket) => socket.destroy());
  const name = formatAddress({ host, port });
  try {
    await once(server.listen({ host, port }), 'listening');
    return isLoopback(host) || tls
      ? ok(`It can listen on ${name}.`)
      : warning(`It can listen on ${name}, which other computers reach.`, 'Make sure that they use HTTPS.');
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EADDRINUSE'
      ? warning(`${name} is taken.`, 'Unless this gateway is running there, choose another port with --port.')
      : failure((explainListenError(error, { host, port }) as Error).message);
  } finally {
    server.close();
  }
}

/** Dials nothing. An idle socket on a VRDP port freezes the VM's input, and a serial port takes one client. */
async function* checkTarget({ name, address, serial }: Target): AsyncIterable<Result> {
  for (const place of [address, serial]) {
    if (place && 'host' in place) {
      yield await lookup(place.host).then(
        () => ok(`${name}: ${place.host} resolves. Port ${place.port} is not tried.`),
        () =>
          failure(`${name}: ${place.host} does not resolve.`, 'Check its spelling, or give an IP address.'),
      );
    } else if (place && process.platform !== 'win32' && !existsSync(place.path)) {
      yield warning(
        `${name}: there is no socket at ${place.path}.`,
        'Start the machine, or correct the path.',
      );
    }
  }
}
