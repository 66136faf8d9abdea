import { execFile } from 'node:child_process';
import { BUILT_COMMAND } from './gateway.ts';

/** Runs the built command to its end. */
export const runCommand = (...args) =>
  new Promise((resolve) => {
    execFile(process.execPath, [BUILT_COMMAND, ...args], (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, output: stdout + stderr }),
    );
  });
