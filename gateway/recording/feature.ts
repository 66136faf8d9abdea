import type { GatewayFeature } from '../gateway.ts';
import { ConsoleRecording } from './console-recording.ts';
import { Library } from './library.ts';
import { addRecordingRoutes } from './routes.ts';

const SWEEP_INTERVAL_MS = 10_000;

/** Records consoles, keeps the recordings for a while, and serves them. */
export const recordingFeature: GatewayFeature = (gateway) => {
  const { http, consoles, audit, lifetime } = gateway;
  const library = new Library(gateway);
  consoles.addFeature((console) => new ConsoleRecording(console, library, audit));
  addRecordingRoutes(gateway, library);

  void library.sweep();
  const sweeper = setInterval(() => library.sweep(), SWEEP_INTERVAL_MS).unref();
  lifetime.add(() => clearInterval(sweeper));
  http.addHook('onClose', () => library.settled());
};
