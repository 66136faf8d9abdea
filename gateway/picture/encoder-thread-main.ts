import { parentPort } from 'node:worker_threads';
import { encodeFrame } from '../../protocol/picture/encoder/encoder.ts';
import { Reference } from '../../protocol/picture/encoder/reference.ts';
import { rehearsalPicture } from '../../protocol/picture/rehearsal.ts';
import type { ToEncoder } from './encoder-job.ts';
import { natives } from './natives.ts';
import { References } from './references.ts';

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

function rehearse(): void {
  const picture = rehearsalPicture();
  for (let i = 0; i < 6; i++) {
    const reference = new Reference(picture);
    const damage = new Uint8Array(reference.grid.count).fill(1);
    encodeFrame(
      picture,
      reference,
      { damage, damagedAt: 0, now: 0, quality: 'auto', budget: Number.POSITIVE_INFINITY },
      natives,
    );
  }
}
