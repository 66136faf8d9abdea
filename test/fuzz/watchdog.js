// A parser that hangs also stops its own thread's timers, so another thread has to notice.
import { writeSync } from 'node:fs';
import { isMainThread, Worker, workerData } from 'node:worker_threads';

const PATIENCE_MS = 60_000;
const NOTE_BYTES = 1024 * 1024;

/** Ends the process, with the last note, unless `note` is called again in time. */
export function startWatchdog() {
  const state = new Int32Array(new SharedArrayBuffer(8));
  const text = new Uint8Array(new SharedArrayBuffer(NOTE_BYTES));
  const worker = new Worker(new URL(import.meta.url), { workerData: { state, text }, execArgv: [] });
  const encoder = new TextEncoder();
  worker.unref();
  return {
    note(what) {
      state[1] = encoder.encodeInto(what, text).written;
      Atomics.add(state, 0, 1);
    },
    stop: () => worker.terminate(),
  };
}

if (!isMainThread && workerData?.state) {
  const { state, text } = workerData;
  let last = -1;
  setInterval(() => {
    if (Atomics.load(state, 0) === last) {
      writeSync(2, `A hang in ${Buffer.from(text.subarray(0, state[1]))}\n`);
      process.kill(process.pid, 'SIGKILL');
    }
    last = Atomics.load(state, 0);
  }, PATIENCE_MS);
}
