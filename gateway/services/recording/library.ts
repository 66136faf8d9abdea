import { randomBytes } from 'node:crypto';
import { mkdir, readdir, statfs, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import type { RecordingStorage } from '../../../protocol/api/recording.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type About, FILE_EXTENSION } from '../../../protocol/recording/format.ts';
import type { Outline } from '../../../protocol/recording/outline.ts';
import { repeat } from '../../base/repeat.ts';
import { coalesce } from '../../base/scheduling.ts';
import type { RecordingSettings, Settings } from '../../config/settings.ts';
import type { Audit, AuditSubject } from '../../core/audit/audit.ts';
import { hasExpired, type RetentionClock } from '../../store/clock.ts';
import { RECORDING_FILE, recordingsFolder } from '../../store/data-folder.ts';
import { describeProblem, LowSpaceError } from './problem.ts';
import { RecordingFile, readRecordingAt } from './recording-file.ts';

const SWEEP_INTERVAL_MS = 10_000;
/** Only whole files are deleted, so a large recording goes on in a new one before it gets unwieldy. */
const MAX_FILE_BYTES = 1e9;
const MIN_FILES = 10;
/** Each file counts as at least this, so that the limit on size is one on their number too. */
const MIN_COUNTED_BYTES = 50_000;
/** Whoever writes a file marks the time in it every 5 s. */
const STILL_GROWING_MS = 30_000;

export interface Recording {
  readonly id: string;
  readonly outline: Outline;
  /** While this gateway writes it. */
  file?: RecordingFile | undefined;
  /** While another gateway does. */
  growing?: boolean;
}

export type LiveRecording = Recording & { file: RecordingFile };

export const isLive = ({ file, growing }: Recording): boolean => Boolean(file ?? growing);
export const fileNameOf = (id: string): string => `${id}.${FILE_EXTENSION}`;
export const subjectOf = ({ outline }: Recording): AuditSubject => ({
  machine: { summary: outline.about.machine },
});

const countedBytes = ({ outline }: Recording) => Math.max(outline.bytes, MIN_COUNTED_BYTES);
const endOf = ({ outline }: Recording) => outline.about.startedAt + outline.durationMs;

interface Parts {
  readonly log: Logger;
  readonly audit: Audit;
  readonly clock: Pick<RetentionClock, 'expiry'>;
  readonly lifetime: Lifetime;
  readonly settings: Pick<Settings, 'recordings' | 'dataDir'>;
  /** Other gateways may write and delete in the folder too. */
  readonly shared?: boolean;
}

/** The folder of recordings. Each file describes itself, so there is no index that a crash could contradict. */
export class Library {
  readonly folder: string;
  /** Resolves when the files of earlier runs are known. */
  readonly loaded: Promise<void>;
  readonly #settings: RecordingSettings;
  readonly #parts: Parts;
  readonly #recordings = new Map<string, Recording>();
  readonly #busy = new Set<Promise<unknown>>();
  /** Tried at each sweep, and logged once. */
  readonly #undeletable = new WeakSet<Recording>();
  /** Ids, and the folder's path, that have been logged. */
  readonly #unreadable = new Set<string>();
  #sweeping: Promise<void> | undefined;
  /** Deleting every finished recording was not enough. */
  #overfull = false;
  #writeError: unknown;

  constructor(parts: Parts) {
    this.folder = recordingsFolder(parts.settings);
    this.#settings = parts.settings.recordings;
    this.#parts = parts;
    this.loaded = this.#scan();
  }

  /** Resolves when the list is what the folder holds. */
  upToDate(): Promise<void> {
    return this.#parts.shared ? this.#scan() : this.loaded;
  }

  keepSweeping(): void {
    void this.sweep();
    repeat(this.#parts.lifetime, SWEEP_INTERVAL_MS, () => this.sweep());
  }

  /** Newest first. */
  list(): Recording[] {
    return [...this.#recordings.values()].sort(
      (a, b) => b.outline.about.startedAt - a.outline.about.startedAt,
    );
  }

  find(id: string): Recording | undefined {
    return this.#recordings.get(id);
  }

  async storage(): Promise<RecordingStorage> {
    const { maxSize, keepDays } = this.#settings;
    const error = await this.checkRoom().then(
      () => this.#writeError,
      (error) => (error instanceof LowSpaceError ? error : this.#writeError),
    );
    const bytes = [...this.#recordings.values()].reduce((sum, { outline }) => sum + outline.bytes, 0);
    const failure = error ? describeProblem(error) : undefined;
    return { bytes, maxBytes: maxSize, keepDays, failure, problem: failure?.message };
  }

  /** Rejects before the disk is really full, which leaves room for the store and the audit log. */
  async checkRoom(): Promise<void> {
    const { bavail, bsize } = await statfs(this.folder);
    if (bavail * bsize < this.#settings.keepFree)
      throw new LowSpaceError(`${this.folder} has ${bavail * bsize} bytes free, under recordings.keepFree.`);
  }

  async begin(about: About): Promise<LiveRecording> {
    const time = new Date(about.startedAt).toISOString().replace(/[-:]|\.\d+/g, '');
    const id = `${time}-${randomBytes(6).toString('hex')}`;
    try {
      await mkdir(this.folder, { recursive: true, mode: 0o700 });
      await this.checkRoom();
      const file = await RecordingFile.create(join(this.folder, fileNameOf(id)), about);
      const recording = { id, file, outline: file.outline };
      this.#recordings.set(id, recording);
      this.#writeError = undefined;
      void file.failed.then((error) => {
        this.#writeError = error;
      });
      return recording;
    } catch (error) {
      this.#writeError = error;
      throw error;
    }
  }

  isFull({ outline }: LiveRecording): boolean {
    return this.#overfull || outline.bytes >= Math.min(MAX_FILE_BYTES, this.#settings.maxSize / MIN_FILES);
  }

  /** One that never got a picture is not kept. */
  async finish(recording: Recording): Promise<void> {
    await recording.file?.close();
    recording.file = undefined;
    if (recording.outline.keyFrames.length === 0) await this.#discard(recording, 'empty');
    await this.sweep();
  }

  /** False if it was gone already. */
  async remove({ id }: Recording): Promise<boolean> {
    const removed = await unlink(join(this.folder, fileNameOf(id))).then(
      () => true,
      (error) => (error.code === 'ENOENT' ? false : Promise.reject(error)),
    );
    this.#recordings.delete(id);
    return removed;
  }

  /** Deletes what is too old, and then the oldest until the rest fits. Never rejects. */
  sweep(): Promise<void> {
    const sweeping = (this.#sweeping ?? this.loaded).then(() => this.#sweep());
    this.#sweeping = sweeping;
    return sweeping;
  }

  /** For work that the gateway must not close in the middle of. */
  track(work: Promise<void>): void {
    this.#busy.add(work);
    void work.finally(() => this.#busy.delete(work));
  }

  async settled(): Promise<void> {
    while (this.#busy.size > 0) await Promise.all(this.#busy);
    await this.#sweeping;
  }

  async #sweep(): Promise<void> {
    const { keepDays, maxSize } = this.#settings;
    await this.upToDate();
    // Without the store there is no trusted time, and only size counts.
    const expiry =
      this.#recordings.size > 0 && (await this.#parts.clock.expiry(keepDays).catch(() => undefined));
    const all = [...this.#recordings.values()];
    let bytes = all.reduce((sum, recording) => sum + countedBytes(recording), 0);
    const tooOld = (recording: Recording) => expiry && hasExpired(endOf(recording), expiry);
    const candidates = bytes > maxSize ? all : all.filter(tooOld);
    const finished = candidates.filter((recording) => !isLive(recording)).sort((a, b) => endOf(a) - endOf(b));
    for (const recording of finished) {
      if (!tooOld(recording) && bytes <= maxSize) break;
      await this.#discard(recording, tooOld(recording) ? 'age' : 'size');
      // Even if that failed: a file that cannot be deleted must not cost newer ones their place.
      bytes -= countedBytes(recording);
    }
    this.#overfull = bytes > maxSize;
  }

  async #discard(recording: Recording, reason: string): Promise<void> {
    const { log, audit } = this.#parts;
    try {
      if (!(await this.remove(recording))) return;
      audit.record('recording.deleted', subjectOf(recording), { recording: recording.id, reason });
      log.info({ recording: recording.id, reason }, 'recording deleted');
    } catch (error) {
      if (!this.#undeletable.has(recording)) log.error({ err: error }, 'recording could not be deleted');
      this.#undeletable.add(recording);
    }
  }

  /** Never rejects. */
  readonly #scan = coalesce(async () => {
    const { log, lifetime } = this.#parts;
    const gone = new Set(this.#recordings.values());
    const names = await readdir(this.folder).catch((error) => {
      if (error.code === 'ENOENT') return [];
      if (!this.#unreadable.has(this.folder)) log.error({ err: error }, 'recordings could not be listed');
      this.#unreadable.add(this.folder);
      return undefined;
    });
    if (!names) return;
    this.#unreadable.delete(this.folder);
    for (const id of names.flatMap((name) => RECORDING_FILE.exec(name)?.[1] ?? [])) {
      if (lifetime.ended) return;
      const known = this.#recordings.get(id);
      if (known) gone.delete(known);
      if (!known || !(known.file || known.outline.ended)) await this.#read(id, known);
    }
    for (const { id, file } of gone) if (!file) this.#recordings.delete(id);
  });

  async #read(id: string, known: Recording | undefined): Promise<void> {
    const { log, shared } = this.#parts;
    const file = fileNameOf(id);
    try {
      const { outline, writtenAt } = await readRecordingAt(join(this.folder, file), known?.outline);
      const growing = shared && !outline.ended && Math.abs(Date.now() - writtenAt) < STILL_GROWING_MS;
      // One that began meanwhile is already here, and live.
      if (this.#recordings.get(id) === known)
        this.#recordings.set(id, Object.assign(known ?? { id, outline }, { growing }));
    } catch (error) {
      if (!this.#unreadable.has(id))
        log.warn({ file, reason: (error as Error).message }, 'recording left aside');
      this.#unreadable.add(id);
    }
  }
}
