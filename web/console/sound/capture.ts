import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { encodePcm, type PcmFormat } from '../../../protocol/sound/pcm.ts';
import { Resampler } from '../../../protocol/sound/resampler.ts';
import { workletUrl } from '../threads.ts';

export interface CaptureListener {
  heard(pcm: Uint8Array): void;
  /** The device was unplugged, or the permission withdrawn. */
  lost(): void;
}

/** Opens the microphone, for which the browser asks the person, and holds it until `lifetime` ends. */
export async function capture(
  format: PcmFormat,
  lifetime: Lifetime,
  listener: CaptureListener,
): Promise<void> {
  const stream = await navigator.mediaDevices.getUserMedia({ audio: true });
  for (const track of stream.getTracks()) {
    track.addEventListener('ended', () => lifetime.ended || listener.lost());
    lifetime.add(() => track.stop());
  }
  if (lifetime.ended) return;

  // At the device's own rate, because Firefox connects a microphone to no other.
  const context = new AudioContext();
  lifetime.add(() => void context.close());
  await context.audioWorklet.addModule(workletUrl());
  if (lifetime.ended) return;

  const resampler = new Resampler(context.sampleRate, format.sampleRate);
  const mono = { numberOfOutputs: 0, channelCount: 1, channelCountMode: 'explicit' } as const;
  const node = new AudioWorkletNode(context, 'capture', mono);
  node.port.onmessage = ({ data }) =>
    lifetime.ended || listener.heard(encodePcm(resampler.convert(data), format));
  context.createMediaStreamSource(stream).connect(node);
}
