import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Library, LiveRecording } from './library.ts';
import { type RecordedPicture, Recorder } from './recorder.ts';

/** The most that a power cut loses, and that a still screen's last moments are short by after a crash. */
const TICK_MS = 5000;
/** A console that is never closed must still have its old pictures deleted, which takes a new file. */
const MAX_FILE_MS = 12 * 60 * 60 * 1000;

/** Why a file took no more. */
export type Ending = { reason: 'stopped' | 'continued' } | { reason: 'failed'; error: unknown };

/** Records a console into one file, until `lifetime` ends, the file is full or the disk fails. */
export function recordInto(
  recording: LiveRecording,
  picture: RecordedPicture,
  library: Library,
  lifetime: Lifetime,
): Promise<Ending> {
  const { file } = recording;
  const writing = lifetime.child();
  return new Promise((resolve) => {
    const end = (ending: Ending) => {
      resolve(ending);
      writing.end();
    };
    const fail = (error: unknown) => end({ reason: 'failed', error });
    const checkLength = () => library.isFull(recording) && end({ reason: 'continued' });

    // Each tick waits for the one before, so that a disk that hangs gathers no queue.
    const ticker = setTimeout(async () => {
      await file.tick();
      await library.checkRoom().catch(fail);
      if (file.elapsedMs >= MAX_FILE_MS) end({ reason: 'continued' });
      if (!writing.ended) ticker.refresh();
    }, TICK_MS);
    writing.add(() => {
      clearTimeout(ticker);
      resolve({ reason: 'stopped' });
    });
    void file.failed.then(fail);
    new Recorder(picture, file, writing, checkLength);
  });
}
