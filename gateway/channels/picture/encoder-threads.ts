import { availableParallelism } from 'node:os';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Job, StepResult, ToEncoder } from './encoder-job.ts';

/** One core is left to the event loop, which reads and decodes the servers' output. */
const MAX_THREADS = Math.min(8, Math.max(1, availableParallelism() - 1));
const ENTRY = new URL(`./encoder-thread-main${extname(import.meta.url)}`, import.meta.url);

/** A console, as its encoder sees it. */
export interface EncoderClient {
  /** Its turn has come. The job is made only now, so that it shows the latest picture. */
  prepare(memoryOf: (bytes: number) => SharedArrayBuffer): Job | undefined;
  finished(results: readonly StepResult[]): void;
  /** The thread has died, and all references with it. */
  lost(error: unknown, duringOwnJob: boolean): void;
}

/** Serves its consoles in turn, one job at a time. */
export class EncoderThread {
  readonly clients = new Set<EncoderClient>();
  readonly #waiting = new Set<EncoderClient>();
  #worker: Worker | undefined;
  /** Shared, since a large buffer that is handed back and forth sets off the garbage collector each time. */
  #memory = new SharedArrayBuffer(0);
  #serving: EncoderClient | undefined;

  /** Starting takes a while, so it is done before there is a picture to wait for it. */
  start(): Worker {
    if (this.#worker) return this.#worker;
    const worker = new Worker(ENTRY);
    let error: unknown;
    worker.on('message', (results: StepResult[]) => this.#finish(results));
    worker.on('error', (thrown) => {
      error = thrown;
    });
    worker.on('exit', () => this.#lose(error));
    worker.unref();
    this.#worker = worker;
    return worker;
  }

  /** Lets it end by itself: to terminate a thread while it is inside the JPEG addon aborts the process. */
  async stop(): Promise<void> {
    const worker = this.#worker;
    if (!worker) return;
    worker.ref();
    worker.postMessage({ stop: true } satisfies ToEncoder);
    await new Promise((resolve) => worker.once('exit', resolve));
  }

  add(client: EncoderClient, lifetime: Lifetime): void {
    this.start();
    this.clients.add(client);
    lifetime.add(() => {
      this.clients.delete(client);
      this.#waiting.delete(client);
    });
  }

  requestTurn(client: EncoderClient): void {
    this.#waiting.add(client);
    this.#serveNext();
  }

  forget(reference: number): void {
    this.#worker?.postMessage({ forget: reference });
  }

  #serveNext(): void {
    for (const client of this.#waiting) {
      if (this.#serving) return;
      this.#waiting.delete(client);
      const job = client.prepare((bytes) => this.#memoryOf(bytes));
      if (!job) continue;
      this.#serving = client;
      this.start().postMessage(job);
    }
  }

  /** It grows by doubling, since the collector is in no hurry to free what it has outgrown. */
  #memoryOf(bytes: number): SharedArrayBuffer {
    if (this.#memory.byteLength < bytes)
      this.#memory = new SharedArrayBuffer(2 ** Math.ceil(Math.log2(bytes)));
    return this.#memory;
  }

  #finish(results: StepResult[]): void {
    const client = this.#serving;
    this.#serving = undefined;
    client?.finished(results);
    this.#serveNext();
  }

  #lose(error: unknown): void {
    const culprit = this.#serving;
    this.#worker = undefined;
    for (const client of [...this.clients]) client.lost(error, client === culprit);
    this.#serving = undefined;
    this.#serveNext();
  }
}

/** Threads start only as consoles need them. */
export class EncoderPool {
  readonly #threads = Array.from({ length: MAX_THREADS }, () => new EncoderThread());

  /** Comes after the consoles have ended. */
  async close(): Promise<void> {
    await Promise.all(this.#threads.map((thread) => thread.stop()));
  }

  get leastBusy(): EncoderThread {
    return this.#threads.reduce((best, thread) => (thread.clients.size < best.clients.size ? thread : best));
  }
}
