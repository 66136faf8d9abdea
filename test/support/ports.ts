import { once } from 'node:events';
import { createServer } from 'node:net';

/** Below the range from which any system picks ports by itself. */
const [FIRST, PAIRS] = [20_000, 6000];
let pair = process.pid;

const tryListening = (port) => {
  const server = createServer().listen(port, '127.0.0.1').unref();
  return once(server, 'listening').then(
    () => server,
    () => undefined,
  );
};

/**
 * A port that stays free for a program to take, also after a restart. Until this process ends it
 * listens on the next one, which keeps other test processes off the pair.
 */
export async function freePort() {
  for (let left = PAIRS; left > 0; left--) {
    const port = FIRST + 2 * (pair++ % PAIRS);
    const probe = (await tryListening(port + 1)) && (await tryListening(port));
    if (!probe) continue;
    await once(probe.close(), 'close');
    return port;
  }
  throw new Error(`No port from ${FIRST} to ${FIRST + 2 * PAIRS} is free on loopback.`);
}
