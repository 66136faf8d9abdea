import { destination, type Logger, pino } from 'pino';
import { formatAddress } from '../config/address.ts';
import { resolveSettings } from '../config/resolve.ts';
import { type RunningGateway, startGateway } from '../gateway.ts';
import type { Invocation } from './flags.ts';
import { explainListenError, prepareDataFolder } from './preflight.ts';

export const SHUTDOWN_TIMEOUT_MS = 5000;

/** A browser cannot open "every address". */
const LINK_HOSTS = new Map([
  ['0.0.0.0', '127.0.0.1'],
  ['::', '::1'],
]);

export async function serve({ load, targets, overrides }: Invocation): Promise<void> {
  const config = load();
  const settings = resolveSettings(config, targets);
  prepareDataFolder(settings.dataDir);
  const log = pino({ base: null, level: config.logLevel }, destination(process.stderr.fd));
  const gateway = await startGateway(settings, log).catch((error) => {
    throw explainListenError(error, settings);
  });
  stopOnSignal(gateway, log);

  const host = LINK_HOSTS.get(settings.host) ?? settings.host;
  const page = `http://${formatAddress({ host, port: gateway.port })}/`;
  // A service's output is kept in a journal, which is no place for a lasting secret.
  const tokenIsFromFile = config.token !== undefined && !overrides.some(({ key }) => key === 'token');
  console.log(
    tokenIsFromFile
      ? `vrdp-web is ready. Sign in with the configured token at:\n\n  ${page}\n`
      : `vrdp-web is ready. Open this link:\n\n  ${page}?token=${encodeURIComponent(settings.token)}\n`,
  );
}

/** The first signal closes consoles and logs off from hosts. A second one does not wait for that. */
function stopOnSignal(gateway: RunningGateway, log: Logger): void {
  let stopping = false;
  const stop = async (signal: NodeJS.Signals) => {
    if (stopping) process.exit(1);
    stopping = true;
    log.info({ signal }, 'stopping');
    // Unreferenced: the process normally ends by itself, once its last bytes have left.
    setTimeout(() => {
      log.warn('stopped without waiting any longer for connections to close');
      process.exit();
    }, SHUTDOWN_TIMEOUT_MS).unref();
    await gateway.close();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
}
