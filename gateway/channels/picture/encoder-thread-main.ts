import { parentPort } from 'node:worker_threads';
import type { ToEncoder } from './encoder-job.ts';
import { References } from './references.ts';
import { rehearse } from './rehearsal.ts';

const references = new References();
const port = parentPort!;

rehearse();
port.on('message', (order: ToEncoder) => {
  if ('forget' in order) {
    references.forget(order.forget);
    return;
  }
  const results = references.run(order);
  const messages = results.flatMap(({ message }) => (message ? [message.buffer] : []));
  port.postMessage(results, messages);
});
