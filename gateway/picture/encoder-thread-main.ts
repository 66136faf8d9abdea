import { parentPort } from 'node:worker_threads';
import type { ToEncoder } from './encoder-job.ts';
import { References } from './references.ts';

const references = new References();
const port = parentPort!;

port.on('message', (order: ToEncoder) => {
  if ('forget' in order) {
    references.forget(order.forget);
    return;
  }
  const result = references.run(order);
  const messages = result.steps.flatMap(({ message }) => (message ? [message.buffer] : []));
  port.postMessage(result, [result.memory, ...messages]);
});
