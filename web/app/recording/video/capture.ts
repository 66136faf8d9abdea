import { noVideoEncoder } from '../../../../protocol/failures/recording.ts';
import { bitrateFor, FRAME_MS, type Job, nextEvent } from './video.ts';

const TYPES = ['video/mp4;codecs=avc1', 'video/webm;codecs=vp8', 'video/webm', 'video/mp4'];
/** The last picture is held for this many frames, as a busy encoder drops some. */
const CLOSING_FRAMES = 5;

/** Films the canvas while the part plays, which needs no secure context but takes as long as the video lasts. */
export async function capture({ projector, signal, progress }: Job): Promise<Blob> {
  const mimeType = TYPES.find((type) => window.MediaRecorder?.isTypeSupported(type));
  if (!mimeType) throw noVideoEncoder.error();
  const { canvas, durationMs } = projector;
  await projector.moveTo(0);
  projector.draw();

  const stream = canvas.captureStream();
  const recorder = new MediaRecorder(stream, { mimeType, videoBitsPerSecond: bitrateFor(canvas) });
  const stopped = nextEvent(recorder, 'stop');
  const pieces: Blob[] = [];
  let started = false;
  let failure: unknown;
  recorder.onstart = () => {
    started = true;
  };
  recorder.onerror = ({ error }) => {
    failure = error;
  };
  recorder.ondataavailable = ({ data }) => pieces.push(data);
  recorder.start();

  try {
    for (let at = 0, closing = CLOSING_FRAMES; closing > 0; ) {
      // A hidden page's canvas gives no frames.
      if (document.hidden) {
        recorder.pause();
        await nextEvent(document, 'visibilitychange');
        recorder.resume();
      }
      const [began, runs] = [performance.now(), started];
      await Promise.all([projector.moveTo(at), new Promise((resolve) => setTimeout(resolve, FRAME_MS))]);
      signal.throwIfAborted();
      if (failure) throw failure;
      projector.draw();
      // The recorder tells no size before its end.
      progress(at, (at * recorder.videoBitsPerSecond) / 8000);
      if (at === durationMs) closing--;
      else if (runs) at = Math.min(at + performance.now() - began, durationMs);
    }
  } finally {
    recorder.stop();
    for (const track of stream.getTracks()) track.stop();
  }
  await stopped;
  return new Blob(pieces, { type: mimeType.split(';')[0]! });
}
