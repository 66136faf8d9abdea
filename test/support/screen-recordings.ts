import { natives } from '../../gateway/channels/picture/natives.ts';
import { concat } from '../../protocol/bytes/arrays.ts';
import { encodeFrame } from '../../protocol/picture/encoder/encoder.ts';
import { Reference } from '../../protocol/picture/encoder/reference.ts';
import { frameMessage } from '../../protocol/picture/messages.ts';
import { Kind, PREAMBLE } from '../../protocol/recording/format.ts';
import { KeyFrameRule } from '../../protocol/recording/key-frames.ts';
import { Outline, readOutline } from '../../protocol/recording/outline.ts';
import { sameSize } from '../../protocol/screen/geometry.ts';
import { Player } from '../../web/app/recording/player.ts';
import { FrameSink } from './picture-viewer.ts';

/** Turns screens into a recording's entries without waiting for their times to come. */
export class Camera {
  entries = [];
  #reference;
  #keyFrames = new KeyFrameRule();

  shoot(at, screen, { damaged = [screen.bounds], keyFrame = this.#keyFrames.due } = {}) {
    const fresh = keyFrame || !this.#reference || !sameSize(screen, this.#reference.picture);
    if (fresh) this.#reference = new Reference(screen);
    const { grid } = this.#reference;
    const damage = new Uint8Array(grid.count).fill(Number(fresh));
    for (const rect of damaged) grid.mark(damage, rect, 1);
    const request = { damage, damagedAt: at, now: at, quality: 'auto', budget: Number.POSITIVE_INFINITY };
    const { frame } = encodeFrame(screen, this.#reference, request, natives);
    if (!frame) return;

    const body = frameMessage.encode(frame);
    const pixels = damaged.reduce((sum, { width, height }) => sum + width * height, 0);
    if (fresh) this.#keyFrames.keyFrame(body.length);
    else this.#keyFrames.frame(body.length, pixels, frame);
    this.entries.push({ kind: fresh ? Kind.keyFrame : Kind.frame, at, body });
  }
}

/** The pieces of a finished file. */
export function* fileParts(entries, durationMs, about = {}) {
  const machine = { id: 'web', name: 'web' };
  const outline = new Outline({ startedAt: Date.now() - durationMs, machine, monitor: 1, ...about });
  yield concat(PREAMBLE, outline.append(outline.aboutEntry()));
  for (const entry of entries) yield outline.append(entry);
  yield outline.append(outline.endEntry(durationMs));
}

export const fileOf = (...args) => concat(...fileParts(...args));

export const sourceOf = (bytes) => ({
  size: bytes.length,
  read: async (offset, length) => bytes.subarray(offset, offset + length),
});

/** What the page's `Player` takes, with a `sink` in place of the canvas. */
export async function openRecording(bytes) {
  const outline = await readOutline(sourceOf(bytes));
  const { keyFrames, durationMs } = outline;
  const sink = new FrameSink();
  const paint = async (messages) => {
    for (const message of messages) sink.take(frameMessage.decode(message));
  };
  return { outline, sink, paint, source: { ...sourceOf(bytes), size: outline.bytes, keyFrames, durationMs } };
}

/** The end of a recording, as the page's player shows it. */
export async function playToEnd(bytes) {
  const { source, paint, sink } = await openRecording(bytes);
  const player = new Player(source, paint);
  if (source.keyFrames.length > 0) await player.seek(source.durationMs);
  return { picture: sink.picture, pointer: player.pointer.value };
}
