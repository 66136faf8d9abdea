import { parentPort } from 'node:worker_threads';
import type { ToEncoder } from './encoder-job.ts';
import { References } from './references.ts';
import { warmUp } from './warm-up.ts';

const references = new References();
const port = parentPort!;

warmUp();
port.on('message', (order: ToEncoder) => {
  if ('stop' in order) return port.close();
  if ('forget' in order) return references.forget(order.forget);
  const results = references.run(order);
  const messages = results.flatMap(({ message }) => (message ? [message.buffer] : []));
  port.postMessage(results, messages);
});
