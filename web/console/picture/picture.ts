// PLACEHOLDER
import { type ConsoleHost, ConsolePart } from '../host.ts';

export type Quality = 'auto' | 'exact';
export interface PictureStatistics {
  readonly framesPerSecond: number;
  readonly bytesPerSecond: number;
  readonly roundTripMs: number | undefined;
  readonly exact: boolean;
}

export class Picture extends ConsolePart {
  quality: Quality = 'auto';
  /** Measures once a second, until the returned function is called. */
  watchStatistics(listener: (statistics: PictureStatistics) => void): () => void {
    void listener;
    return () => {};
  }
  constructor(host: ConsoleHost, events: object) {
    super();
    void host;
    void events;
  }
  toPng(): Promise<Blob> {
    return Promise.reject(new Error('placeholder'));
  }
}
