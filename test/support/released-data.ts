import { cpSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { runGateway } from './in-process.ts';
import { scratchFolder } from './scratch.ts';

const FOLDER = fileURLToPath(new URL('released-data/', import.meta.url));

/** What version 0.1.0 was asked to store in that folder, through its routes, and the secrets that it gave out. */
export const released = JSON.parse(readFileSync(`${FOLDER}record.json`, 'utf8'));

/** A copy of that data folder, for this test. The calendar goes back to a minute after it was written. */
export function copyReleasedData() {
  const scratch = scratchFolder();
  cpSync(FOLDER, scratch.path(), { recursive: true, filter: (path) => !path.endsWith('record.json') });
  vi.setSystemTime(Date.parse(released.writtenAt) + 60_000);
  onTestFinished(() => {
    vi.useRealTimers();
    scratch.close();
  });
  return scratch.path();
}

/** Today's gateway on such a copy, with the configuration of that day. */
export async function upgradedGateway(config = {}) {
  const gateway = await runGateway({ ...released.config, dataDir: copyReleasedData(), ...config });
  onTestFinished(() => gateway.close());
  return {
    ...gateway,
    /** The browser that holds a recorded cookie, whose name has the gateway's port. */
    withCookie: (cookie) => gateway.as({ cookie: cookie.replace(`-${released.port}=`, `-${gateway.port}=`) }),
    withBearer: (secret) => gateway.as({ authorization: `Bearer ${secret}` }),
  };
}
