import { workerForbidden } from '../../protocol/failures/embedding.ts';
import decoder from '../console/picture/decoder-worker.ts?source';
import worklet from '../console/sound/worklet.ts?source';

function addressOf(source: string): () => string {
  let address: string | undefined;
  return () => (address ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
}

const decoderUrl = addressOf(decoder);

export const startDecoder = (): Worker => new Worker(decoderUrl());

export const decoderError = (): Error => workerForbidden.error();

export const workletUrl = addressOf(worklet);
