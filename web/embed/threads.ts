// In place of web/console/threads.ts. A worker cannot be loaded from another origin, and someone else's
// bundler would lose track of separate files, so their code is carried as text.
import { FailureError } from '../../protocol/relay/failure.ts';
import decoder from '../console/picture/decoder-worker.ts?source';
import worklet from '../console/sound/worklet.ts?source';

function addressOf(source: string): () => string {
  let address: string | undefined;
  return () => (address ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
}

const decoderUrl = addressOf(decoder);

export const startDecoder = (): Worker => new Worker(decoderUrl());

export const decoderError = (): Error =>
  new FailureError({
    code: 'not-allowed',
    message: 'This page does not let the console start its picture decoder.',
    nextStep: 'Add "worker-src blob:" to its content security policy, or use the iframe.',
  });

export const workletUrl = addressOf(worklet);
