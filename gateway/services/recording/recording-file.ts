import { type FileHandle, open, rm } from 'node:fs/promises';
import { concat } from '../../../protocol/bytes/arrays.ts';
import { type About, type Entry, encodeEntry, Kind, PREAMBLE } from '../../../protocol/recording/format.ts';
import { Outline, readOn, readOutline } from '../../../protocol/recording/outline.ts';

/** A recording that is being written. After an error it takes no more, so what it has stays playable. */
export class RecordingFile {
  /** What has reached the file, which is all that a player may ask for. */
  readonly outline: Outline;
  /** Resolves with the first error, if there ever is one. */
  readonly failed: Promise<unknown>;
  readonly #handle: FileHandle;
  readonly #beganAt = performance.now();
  #fail!: (error: unknown) => void;
  #queue = Promise.resolve();
  #writable = true;

  private constructor(handle: FileHandle, outline: Outline) {
    this.#handle = handle;
    this.outline = outline;
    this.failed = new Promise((resolve) => {
      this.#fail = resolve;
    });
  }

  static async create(path: string, about: About): Promise<RecordingFile> {
    const outline = new Outline(about);
    const opening = concat(PREAMBLE, outline.append(outline.aboutEntry()));
    const handle = await open(path, 'ax', 0o600);
    try {
      await handle.appendFile(opening);
    } catch (error) {
      await handle.close();
      await rm(path);
      throw error;
    }
    return new RecordingFile(handle, outline);
  }

  /** On a clock that setting the date does not move. */
  get elapsedMs(): number {
    return Math.round(performance.now() - this.#beganAt);
  }

  /** Resolves when the system has it, so that it outlives this process. Never rejects. */
  append(kind: number, body: Uint8Array): Promise<void> {
    const entry = { kind, at: this.elapsedMs, body };
    return this.#enqueue(() => this.#write(entry));
  }

  /** Marks the time, and makes all so far outlive a power cut. */
  tick(): Promise<void> {
    void this.append(Kind.tick, new Uint8Array(0));
    return this.#enqueue(() => this.#handle.datasync());
  }

  async close(): Promise<void> {
    const at = this.elapsedMs;
    await this.#enqueue(async () => {
      this.#writable = false;
      await this.#write(this.outline.endEntry(at));
      await this.#handle.datasync();
    });
    await this.#handle.close().catch(this.#fail);
  }

  async #write(entry: Entry): Promise<void> {
    await this.#handle.appendFile(encodeEntry(entry));
    this.outline.add(entry);
  }

  #enqueue(step: () => Promise<void>): Promise<void> {
    this.#queue = this.#queue
      .then(() => (this.#writable ? step() : undefined))
      .catch((error) => {
        this.#writable = false;
        this.#fail(error);
      });
    return this.#queue;
  }
}

/** With `known`, it reads only what the file has gained, and adds that. */
export async function readRecordingAt(
  path: string,
  known?: Outline,
): Promise<{ outline: Outline; writtenAt: number }> {
  const handle = await open(path);
  try {
    const { size, mtimeMs } = await handle.stat();
    const source = {
      size,
      async read(offset: number, length: number) {
        const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, offset);
        return buffer.subarray(0, bytesRead);
      },
    };
    return { outline: await (known ? readOn(source, known) : readOutline(source)), writtenAt: mtimeMs };
  } finally {
    await handle.close();
  }
}
