import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { frameMessage } from '../../../protocol/picture/messages.ts';
import { encodeBody, Kind, pointerField } from '../../../protocol/recording/format.ts';
import { KeyFrameRule } from '../../../protocol/recording/key-frames.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import type { FrameScheduler } from '../../channels/picture/frame-scheduler.ts';
import type { Watcher } from '../../channels/picture/picture-stream.ts';
import type { Screen } from '../../core/consoles/console-feature.ts';
import type { RecordingFile } from './recording-file.ts';

/** Ten frames a second show what happened, and leave most of the encoder's time to the viewers. */
const FRAME_INTERVAL_MS = 100;
/** A large frame is followed by a longer pause, which holds motion to about 2 MB a second. */
const BYTES_PER_MS = 2000;
const LONGEST_PAUSE_MS = 1000;

/** What is recorded of a console. */
export interface RecordedPicture {
  readonly screen: Screen;
  readonly scheduler: FrameScheduler;
}

/** One more watcher of a console's picture, whose link is a file. A slow disk skips frames, as a slow link does. */
export class Recorder implements Watcher {
  readonly quality = 'auto';
  readonly budget = Number.POSITIVE_INFINITY;
  readonly apart = true;
  ready = true;
  readonly #scheduler: FrameScheduler;
  readonly #file: RecordingFile;
  readonly #lifetime: Lifetime;
  readonly #onGrowth: () => void;
  readonly #keyFrames = new KeyFrameRule();
  #damagedPixels = 0;
  #pause: NodeJS.Timeout | undefined;
  #pointer: Point | undefined;
  #pointerPause: NodeJS.Timeout | undefined;

  /** `onGrowth` is called after each written frame but key frames, which every file needs one of. */
  constructor(
    { screen, scheduler }: RecordedPicture,
    file: RecordingFile,
    lifetime: Lifetime,
    onGrowth: () => void,
  ) {
    this.#scheduler = scheduler;
    this.#file = file;
    this.#lifetime = lifetime;
    this.#onGrowth = onGrowth;

    lifetime.add(
      screen.onDamage(({ width, height }) => {
        this.#damagedPixels += width * height;
      }),
    );
    lifetime.add(screen.onPointerMove((position) => this.#pointerMoved(position)));
    this.#scheduler.stream.add(this);
    this.#scheduler.wake();
    lifetime.add(() => {
      clearTimeout(this.#pause);
      clearTimeout(this.#pointerPause);
      this.#scheduler.stream.remove(this);
    });
  }

  show(message: Uint8Array): void {
    const frame = frameMessage.decode(message);
    const { fresh, width, height } = frame;
    if (fresh) this.#keyFrames.keyFrame(message.length);
    else this.#keyFrames.frame(message.length, Math.min(this.#damagedPixels, width * height), frame);
    this.#damagedPixels = 0;

    this.ready = false;
    const pauseMs = fresh ? 0 : Math.min(message.length / BYTES_PER_MS, LONGEST_PAUSE_MS);
    const written = this.#file.append(fresh ? Kind.keyFrame : Kind.frame, message);
    // A player that starts at this key frame has seen no earlier position.
    if (fresh && this.#pointer) this.#pointerMoved(this.#pointer);
    const resume = () => written.then(() => this.#resume(fresh));
    this.#pause = setTimeout(resume, Math.max(pauseMs, FRAME_INTERVAL_MS));
  }

  /** Places only: buttons would give away what is typed on an on-screen keyboard. */
  #pointerMoved(position: Point): void {
    this.#pointer = position;
    this.#pointerPause ??= setTimeout(async () => {
      const written = this.#pointer!;
      await this.#file.append(Kind.pointer, encodeBody(pointerField, written));
      this.#pointerPause = undefined;
      if (this.#pointer !== written && !this.#lifetime.ended) this.#pointerMoved(this.#pointer!);
    }, FRAME_INTERVAL_MS);
  }

  #resume(afterKeyFrame: boolean): void {
    if (!afterKeyFrame && !this.#lifetime.ended) this.#onGrowth();
    if (this.#lifetime.ended) return;
    const { stream } = this.#scheduler;
    if (this.#keyFrames.due) {
      stream.remove(this);
      stream.add(this);
    }
    this.ready = true;
    this.#scheduler.wake();
  }
}
