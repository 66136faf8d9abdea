import { launchGateway } from './gateway.ts';
import { runGateway } from './in-process.ts';
import { newDatabase } from './postgres.ts';

export const SHARED_TOKEN = 'Xq7kT2mWc9RfLp4vZb8N';

/** Starts them at once. `add` starts another, and `close` ends those that still run. */
async function several(count, start, ...ending) {
  const all = [];
  async function add(...args) {
    const gateway = await start(...args);
    const { close } = gateway;
    let closed;
    all.push(Object.assign(gateway, { close: (...how) => (closed ??= close(...how)) }));
    return gateway;
  }
  const close = () => Promise.all(all.map((gateway) => gateway.close(...ending)));
  const started = await Promise.allSettled(Array.from({ length: count }, () => add()));
  const failed = started.find(({ status }) => status === 'rejected');
  if (failed) await close().then(() => Promise.reject(failed.reason));
  return { gateways: started.map(({ value }) => value), add, close };
}

/** Linked gateways inside the test's process, on a new database unless `config` has a `store`. */
export async function runGateways(count, config = {}) {
  const store = config.store ?? (await newDatabase()).url;
  const listen = { port: 0, link: '127.0.0.1:0', ...config.listen };
  return several(count, (own) => runGateway({ token: SHARED_TOKEN, ...config, store, listen, ...own }));
}

/** The same with the built command, each in its own process. */
export async function launchGateways(count, args = [], { store, ...options } = {}) {
  const shared = ['--store', store ?? (await newDatabase()).url, '--token', SHARED_TOKEN];
  const start = (own = []) => launchGateway([...shared, '--link', '127.0.0.1:0', ...args, ...own], options);
  // SIGTERM would have them drain first.
  return several(count, start, 'SIGINT');
}
