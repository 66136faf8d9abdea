import { execFile } from 'node:child_process';
import { BUILT_COMMAND } from '../../support/gateway.ts';

/** Runs `vrdp-web vm …` against a gateway, to its end. */
export const vmCommand =
  ({ origin, token }) =>
  (args, { input = '' } = {}) =>
    new Promise((resolve) => {
      const env = { VRDP_WEB_URL: origin, VRDP_WEB_TOKEN: token };
      const child = execFile(
        process.execPath,
        [BUILT_COMMAND, 'vm', ...args],
        { env },
        (error, stdout, stderr) =>
          resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
      );
      child.stdin.on('error', () => {}).end(input);
    });
