import type { Size } from '../../../../protocol/screen/geometry.ts';
import { type Sample, toMp4 } from './mp4.ts';
import { bitrateFor, FRAME_MS, type Job, nextEvent } from './video.ts';

/** Some players take a longer gap between frames for the end. */
const LONGEST_FRAME_MS = 1000;
const FRAMES_PER_KEY = 100;
const MAX_QUEUED_FRAMES = 2;
/** In macroblocks of 16 by 16 pixels. */
const LEVEL_4_AREA = 8192;

/** Undefined if the browser has no H.264 encoder for this size, or offers none to a page on plain HTTP. */
export async function encoderConfigFor({ width, height }: Size): Promise<VideoEncoderConfig | undefined> {
  if (!('VideoEncoder' in window)) return undefined;
  const level = Math.ceil(width / 16) * Math.ceil(height / 16) <= LEVEL_4_AREA ? '28' : '33';
  const config: VideoEncoderConfig = {
    // Constrained Baseline: every player has it, and it reorders no frames.
    codec: `avc1.42e0${level}`,
    width,
    height,
    bitrate: bitrateFor({ width, height }),
    framerate: 1000 / FRAME_MS,
    contentHint: 'text',
  };
  return (await VideoEncoder.isConfigSupported(config)).supported ? config : undefined;
}

/** Makes an MP4 as fast as the computer can, with a frame for each change. */
export async function encode(
  { projector, signal, progress }: Job,
  config: VideoEncoderConfig,
): Promise<Blob> {
  const { canvas, durationMs } = projector;
  const samples: Sample[] = [];
  let configuration: Uint8Array | undefined;
  let bytes = 0;
  let fail: (error: Error) => void;
  const failed = new Promise<never>((_, reject) => {
    fail = reject;
  });
  const encoder = new VideoEncoder({
    error: (error) => fail(error),
    output(chunk, metadata) {
      const description = metadata?.decoderConfig?.description;
      if (description) configuration ??= new Uint8Array(description as ArrayBuffer);
      const data = new Uint8Array(chunk.byteLength);
      chunk.copyTo(data);
      bytes += data.length;
      samples.push({ at: Math.round(chunk.timestamp / 1000), isKey: chunk.type === 'key', data });
    },
  });

  async function feed(): Promise<void> {
    encoder.configure(config);
    for (let at = 0, lastAt = 0, count = 0; at < durationMs; at += FRAME_MS) {
      signal.throwIfAborted();
      const isLast = at + FRAME_MS >= durationMs;
      const changed = await projector.moveTo(isLast ? durationMs : at);
      if (!changed && !isLast && at - lastAt < LONGEST_FRAME_MS) continue;
      projector.draw();
      const frame = new VideoFrame(canvas, { timestamp: at * 1000, duration: FRAME_MS * 1000 });
      encoder.encode(frame, { keyFrame: count++ % FRAMES_PER_KEY === 0 });
      frame.close();
      lastAt = at;
      progress(at, bytes);
      while (encoder.encodeQueueSize > MAX_QUEUED_FRAMES) await nextEvent(encoder, 'dequeue');
    }
    await encoder.flush();
  }

  try {
    await Promise.race([failed, feed()]);
  } finally {
    if (encoder.state !== 'closed') encoder.close();
  }
  if (!configuration) throw new Error('the encoder did not describe its stream');
  return toMp4({ width: canvas.width, height: canvas.height, durationMs, configuration, samples });
}
