import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';

export { freePort } from './ports.ts';

/** A folder that goes when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'vrdp-web-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a program, and any that it forks, until the test ends. `output` is all that it has written. */
export function runProgram(command, args, options = {}) {
  const child = Object.assign(spawn(command, args, { detached: true, ...options }), { output: '' });
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      child.output += text;
    });
  }
  const closed = once(child, 'close');
  onTestFinished(async () => {
    // An X server removes its lock only if it is asked to stop.
    const signal = /^X/.test(command) ? 'SIGTERM' : 'SIGKILL';
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, signal);
    await closed;
  });
  return child;
}

/** A server of the test's own on loopback, which hands each socket to `serve`. Resolves with its port. */
export async function listen(serve) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => {}));
    serve(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

/** Waits for a listener on loopback without connecting to it. Linux only. */
export function expectListening(port) {
  const entry = new RegExp(`:${port.toString(16).toUpperCase().padStart(4, '0')} 0+:0000 0A`);
  return expect.poll(() => entry.test(readFileSync('/proc/net/tcp', 'utf8'))).toBe(true);
}
