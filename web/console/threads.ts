// Where the code of the other threads comes from. Bundles for other sites swap in web/embed/threads.ts.
import workletAddress from './sound/worklet.ts?worker&url';

export const startDecoder = (): Worker =>
  new Worker(new URL('./picture/decoder-worker.ts', import.meta.url), { type: 'module' });

export const decoderError = (): Error => new Error('its decoder did not load');

export const workletUrl = (): string => workletAddress;
