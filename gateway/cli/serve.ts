import type { Logger } from 'pino';
import { createLog } from '../base/log.ts';
import { VERSION } from '../base/version.ts';
import { formatAddress } from '../config/address.ts';
import { resolveSettings } from '../config/resolve.ts';
import { SHORTEST_SAFE_TOKEN } from '../core/access/owner.ts';
import type { Invocation } from './flags.ts';
import { type RunningGateway, startGateway } from './gateway.ts';
import { settleHeap } from './heap.ts';
import { killAfter } from './last-resort.ts';
import { explainListenError, prepareDataFolder } from './preflight.ts';

/** Among several gateways, unless the operator chooses. */
const DRAIN_SECONDS = 5;
const SHUTDOWN_TIMEOUT_MS = 5000;
const KILL_TIMEOUT_MS = 6000;

/** A browser cannot open "every address". */
const LINK_HOSTS = new Map([
  ['0.0.0.0', '127.0.0.1'],
  ['::', '::1'],
]);

export async function serve({ load, targets, overrides }: Invocation): Promise<void> {
  const config = load();
  const settings = resolveSettings(config, targets);
  prepareDataFolder(settings.dataDir);
  const log = createLog(config.logLevel);
  const gateway = await startGateway(settings, log).catch((error) => {
    throw explainListenError(error, settings);
  });
  stopCleanly(gateway, log, settings.drainSeconds ?? (settings.link && DRAIN_SECONDS));
  gateway.warmUp();
  settleHeap();

  const host = LINK_HOSTS.get(settings.host) ?? settings.host;
  const scheme = settings.tls ? 'https' : 'http';
  const page = settings.publicUrl?.href ?? `${scheme}://${formatAddress({ host, port: gateway.port })}/`;
  log.info({ version: VERSION, host: settings.host, port: gateway.port, scheme }, 'listening');
  if (settings.token.length < SHORTEST_SAFE_TOKEN) {
    log.warn(`the token is short enough to guess; use ${SHORTEST_SAFE_TOKEN} or more random characters`);
  }
  // A service's output is kept in a journal, which is no place for a lasting secret.
  const tokenIsFromFile = config.token !== undefined && !overrides.some(({ key }) => key === 'token');
  console.log(
    tokenIsFromFile
      ? `vrdp-web is ready. Sign in with the configured token at:\n\n  ${page}\n`
      : `vrdp-web is ready. Open this link:\n\n  ${page}?token=${encodeURIComponent(settings.token)}\n`,
  );
}

/** The first signal closes consoles and logs off from hosts. A second one does not wait for that. */
function stopCleanly(gateway: RunningGateway, log: Logger, drainSeconds: number | undefined): void {
  let stopping = false;
  const stop = async (signal?: NodeJS.Signals) => {
    stopping = true;
    if (signal === 'SIGTERM' && drainSeconds !== undefined) await gateway.drain(drainSeconds);
    // Unreferenced: the process normally ends by itself, once its last bytes have left.
    setTimeout(() => {
      log.warn('stopped without waiting any longer for connections to close');
      process.exit();
    }, SHUTDOWN_TIMEOUT_MS).unref();
    killAfter(KILL_TIMEOUT_MS);
    await gateway.close();
    log.info('stopped');
  };
  const onSignal = (signal: NodeJS.Signals) => {
    // A terminal that closes may hang up twice.
    if (stopping && signal === 'SIGHUP') return;
    if (stopping) process.exit(1);
    log.info({ signal }, 'stopping');
    void stop(signal);
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal).on('SIGHUP', onSignal);
  // Node would print the error with all its properties, and leave held keys down in the guests.
  process.on('uncaughtException', (error) => {
    log.fatal({ err: error }, 'stopping after an error');
    process.exitCode = 1;
    if (!stopping) void stop();
  });
}
