import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createLog } from '../../gateway/base/log.ts';
import { startGateway } from '../../gateway/cli/gateway.ts';
import { loadConfig } from '../../gateway/config/load.ts';
import { resolveSettings } from '../../gateway/config/resolve.ts';
import { storeOf } from './engines.ts';
import { expectFailuresDescribed } from './gateway.ts';

/** A gateway inside the test's process, from the keys of a configuration file. It needs no build. */
export async function runGateway({ engine, ...config } = {}) {
  const dataDir = config.dataDir ?? mkdtempSync(join(tmpdir(), 'vrdp-web-'));
  const configPath = join(dataDir, 'config.yaml');
  const store = config.store ?? (await storeOf(dataDir, engine));
  writeFileSync(configPath, JSON.stringify({ version: 1, listen: { port: 0 }, dataDir, store, ...config }), {
    mode: 0o600,
  });
  const settings = resolveSettings(loadConfig(configPath, []), []);
  const lines = [];
  const { port, parts, drain, close } = await startGateway(
    settings,
    createLog(config.logLevel ?? 'info', { write: (line) => lines.push(line) }),
  );
  const origin = `${settings.tls ? 'https' : 'http'}://127.0.0.1:${port}`;

  /** What `openViewer` and the like need, for whoever sends these headers. */
  const as = (headers) => ({
    origin,
    headers,
    fetch: (path, { json, ...options } = {}) =>
      fetch(new URL(path, origin), {
        redirect: 'manual',
        ...(json && { method: 'POST', body: JSON.stringify(json) }),
        ...options,
        headers: { ...headers, ...(json && { 'content-type': 'application/json' }), ...options.headers },
      }),
  });
  return {
    ...as({ authorization: `Bearer ${settings.token}` }),
    as,
    parts,
    drain,
    port,
    dataDir,
    token: settings.token,
    log: () => lines.join(''),
    async close() {
      await close();
      if (!config.dataDir) rmSync(dataDir, { recursive: true, force: true });
      expectFailuresDescribed(lines.join(''));
    },
  };
}
