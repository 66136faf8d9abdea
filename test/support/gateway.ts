import { deepEqual } from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { withStore } from './engines.ts';

export const BUILT_COMMAND = fileURLToPath(new URL('../../dist/gateway/main.js', import.meta.url));

/** Makes every test check that the API's description lists the failures that the test has met. */
export const expectFailuresDescribed = (log) =>
  deepEqual(
    log.split('\n').filter((line) => line.includes("missing from the API's description")),
    [],
  );

/** Runs the built command on a free port and a scratch data folder; later arguments override both. */
export async function launchGateway(
  args = [],
  { env = {}, command = BUILT_COMMAND, prefix = [], dataDir: kept } = {},
) {
  const dataDir = kept ?? mkdtempSync(join(tmpdir(), 'vrdp-web-'));
  const [program, ...before] = [...prefix, process.execPath];
  const flags = await withStore(['--port', '0', '--data-dir', dataDir, ...args]);
  const child = spawn(program, [...before, command, ...flags], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exited = once(child, 'close').finally(
    () => kept || rmSync(dataDir, { recursive: true, force: true }),
  );
  let stdout = '';
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });

  const link = await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => {
      stdout += text;
      const match = /(https?:\S+)\s/.exec(stdout);
      if (match) resolve(match[1]);
    });
    exited.then(() => reject(new Error(`The gateway ended before it was ready:\n${stderr}`)));
  });
  const { origin, port, searchParams } = new URL(link);
  const token = searchParams.get('token');

  return {
    link,
    origin,
    port: Number(port),
    token,
    dataDir,
    pid: child.pid,
    /** All that it has logged. */
    log: () => stderr,
    /** A request with the owner's token; `json` is its body. */
    fetch: (path, { json, headers, ...options } = {}) =>
      fetch(new URL(path, origin), {
        ...(json && { method: 'POST', body: JSON.stringify(json) }),
        ...options,
        headers: {
          authorization: `Bearer ${token}`,
          ...(json && { 'content-type': 'application/json' }),
          ...headers,
        },
      }),
    /** Resolves with the exit status and the signal that ended it. */
    async close(signal = 'SIGTERM') {
      child.kill(signal);
      const ending = await exited;
      expectFailuresDescribed(stderr);
      return ending;
    },
  };
}
