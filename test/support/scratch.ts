import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A folder for a test's files. The caller closes it. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'vrdp-'));
  const path = (name = '') => join(folder, name);
  const save = (name, content) => {
    writeFileSync(path(name), content);
    return path(name);
  };
  return {
    path,
    save,
    /** The flags for a configuration file with these keys. JSON is YAML. */
    config: (keys) => ['--config', save('config.yaml', JSON.stringify({ version: 1, ...keys }))],
    close: () => rmSync(folder, { recursive: true, force: true }),
  };
}
