import { execFile } from 'node:child_process';
import { withStore } from './engines.ts';
import { BUILT_COMMAND } from './gateway.ts';

/** Runs the built command to its end. */
export async function runCommand(...args) {
  const flags = await withStore(args);
  return new Promise((resolve) => {
    execFile(process.execPath, [BUILT_COMMAND, ...flags], (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, output: stdout + stderr }),
    );
  });
}
