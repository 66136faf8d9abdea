import { existsSync, mkdirSync, mkdtempSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError, systemReason } from '../config/config-error.ts';
import type { Address } from '../config/settings.ts';
import { STORE_FILE } from '../store/data-folder.ts';

/** Makes the folder, and writes to it: permission bits alone do not tell, least of all on Windows. */
export function prepareDataFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    rmdirSync(mkdtempSync(join(folder, '.write-test-')));
  } catch (error) {
    const isFull = /^(?:ENOSPC|EDQUOT)$/.test(Object(error).code);
    // Consoles do without writing, so a gateway whose store opens may start.
    if (isFull && existsSync(join(folder, STORE_FILE))) return;
    const nextStep = isFull
      ? 'Free some space there.'
      : 'Give this user a folder of its own with --data-dir.';
    throw new ConfigError(`The data folder ${folder} cannot be written: ${systemReason(error)}. ${nextStep}`);
  }
}

/** Turns a failure to listen into advice. Any other error is returned as it is. */
export function explainListenError(error: unknown, { host, port }: Address): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (syscall !== 'listen' && syscall !== 'getaddrinfo') return error;
  if (code === 'EADDRINUSE') {
    return new ConfigError(
      `Port ${port} on ${host} is taken, perhaps by another vrdp-web. Stop that program, or choose another port with --port.`,
    );
  }
  if (code === 'EACCES') {
    return new ConfigError(`This user may not listen on port ${port}. Choose one above 1023 with --port.`);
  }
  return new ConfigError(
    `${host} is not an address of this computer (${code}). Give one that is with --host, or leave it out.`,
  );
}
