import { signal } from '@preact/signals';
import {
  decodeBody,
  type Entry,
  entriesIn,
  entryLength,
  type KeyFrame,
  Kind,
  pointerField,
} from '../../../protocol/recording/format.ts';
import type { RecordingSource } from '../../../protocol/recording/outline.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';

/** A recording, ready to play. */
export interface PlayerSource extends RecordingSource {
  readonly durationMs: number;
  readonly keyFrames: readonly KeyFrame[];
}

/** A key frame and all up to the next. It is fetched and decoded as one. */
interface Segment {
  readonly entries: readonly Entry[];
  readonly damaged: boolean;
}

type Paint = (messages: Uint8Array<ArrayBuffer>[]) => Promise<unknown>;

const isFrame = ({ kind }: Entry) => kind === Kind.keyFrame || kind === Kind.frame;

/** Keeps a picture at a position in a recording. Whoever shows it supplies the clock, through `advance`. */
export class Player {
  readonly position = signal(0);
  readonly playing = signal(false);
  readonly speed = signal(1);
  /** The picture is not yet that of the last `seek`. */
  readonly seeking = signal(false);
  readonly pointer = signal<Point>();
  /** The picture stands still until the next key frame, because the file is damaged here. */
  readonly damaged = signal(false);
  readonly failure = signal<unknown>();
  readonly #source: PlayerSource;
  readonly #paint: Paint;
  #segments = new Map<number, Promise<Segment>>();
  /** How many entries of which segment the picture has had. */
  #shown: { index: number; count: number } | undefined;
  #catchingUp: Promise<void> | undefined;
  #fetching = false;

  constructor(source: PlayerSource, paint: Paint) {
    this.#source = source;
    this.#paint = paint;
  }

  /** Resolves when the picture has followed. Of many calls in a row, only the latest is worked on. */
  seek(ms: number): Promise<void> {
    this.seeking.value = true;
    return this.#moveTo(ms);
  }

  play(): void {
    if (this.position.value >= this.#source.durationMs) void this.seek(0);
    this.playing.value = true;
  }

  pause(): void {
    this.playing.value = false;
  }

  /** Real time has passed. It does not count while the network is waited for. */
  async advance(elapsedMs: number): Promise<void> {
    if (!this.playing.value || this.#fetching || this.seeking.value) return;
    const position = this.position.value + elapsedMs * this.speed.value;
    if (position >= this.#source.durationMs) this.pause();
    await this.#moveTo(position);
  }

  #moveTo(ms: number): Promise<void> {
    this.position.value = Math.max(0, Math.min(ms, this.#source.durationMs));
    this.#catchingUp ??= this.#catchUp();
    return this.#catchingUp;
  }

  async #catchUp(): Promise<void> {
    try {
      for (let reached: number | undefined; reached !== this.position.value; ) {
        reached = this.position.value;
        await this.#show(reached);
      }
      this.failure.value = undefined;
    } catch (error) {
      this.#segments.clear();
      this.#shown = undefined;
      this.failure.value = error;
      this.pause();
    }
    this.#catchingUp = undefined;
    this.#fetching = false;
    this.seeking.value = false;
  }

  async #show(ms: number): Promise<void> {
    // The first picture took a moment to make, and stands for that moment too.
    const index = Math.max(
      0,
      this.#source.keyFrames.findLastIndex(({ at }) => at <= ms),
    );
    this.#fetching = true;
    const { entries, damaged } = await this.#fetchFrom(index);
    this.#fetching = false;

    const count = Math.max(1, entries.findLastIndex(({ at }) => at <= ms) + 1);
    const had = this.#shown?.index === index && this.#shown.count <= count ? this.#shown.count : 0;
    const due = entries.slice(had, count);
    const frames = due.filter(isFrame).map(({ body }) => new Uint8Array(body));
    if (frames.length > 0) await this.#paint(frames);
    this.#shown = { index, count };

    const pointer = due.findLast(({ kind }) => kind === Kind.pointer);
    if (pointer || had === 0) this.pointer.value = pointer && decodeBody(pointerField, pointer);
    this.damaged.value = damaged && count >= entries.length;
  }

  /** Holds this segment and, for playing on without a wait, the next. */
  #fetchFrom(index: number): Promise<Segment> {
    const ahead = this.playing.value && !this.seeking.value && index + 1 < this.#source.keyFrames.length;
    const wanted = ahead ? [index, index + 1] : [index];
    this.#segments = new Map(wanted.map((each) => [each, this.#segments.get(each) ?? this.#fetch(each)]));
    // Its failure is reported when its turn comes.
    this.#segments.get(index + 1)?.catch(() => {});
    return this.#segments.get(index)!;
  }

  async #fetch(index: number): Promise<Segment> {
    const { keyFrames, size } = this.#source;
    const { offset } = keyFrames[index]!;
    const length = (keyFrames[index + 1]?.offset ?? size) - offset;
    const entries = [...entriesIn(await this.#source.read(offset, length))];
    return { entries, damaged: entries.reduce((sum, { body }) => sum + entryLength(body), 0) < length };
  }
}
