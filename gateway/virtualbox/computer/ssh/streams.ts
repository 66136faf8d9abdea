import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';

/** A script that runs on the host. `done` rejects with its failure. */
export interface Script {
  readonly child: ChildProcessWithoutNullStreams;
  readonly done: Promise<void>;
}

/** A script's output, which ends only if the script succeeds. */
export function outputOf(start: () => Promise<Script>): Readable {
  async function* read() {
    const { child, done } = await start();
    try {
      yield* child.stdout;
      await done;
    } finally {
      child.kill();
    }
  }
  return Readable.from(read(), { objectMode: false });
}

/** A script's input. It closes only once the script has ended, so that a file is then as long as it stays. */
export function inputOf(start: () => Promise<Script>): Writable {
  let script: Script | undefined;
  const end = async () => {
    script?.child.stdin.end();
    await script?.done;
  };
  const stream: Writable = new Writable({
    construct: (callback) =>
      start().then((started) => {
        script = started;
        script.child.stdout.resume();
        script.done.catch((error) => stream.destroy(error));
        callback();
      }, callback),
    write(bytes, _, callback) {
      const { child, done } = script!;
      if (child.stdin.write(bytes)) return callback();
      once(child.stdin, 'drain').then(
        () => callback(),
        () => done.then(() => callback(new Error('The file was closed early.')), callback),
      );
    },
    final: (callback) => void end().then(() => callback(), callback),
    destroy: (error, callback) =>
      void end()
        .catch(() => {})
        .then(() => callback(error)),
  });
  return stream;
}
