import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The oldest commit that programs may have been written against. */
const RELEASE = '1af055e';
const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** As in a shallow clone. Where `CI` is set nothing is skipped, so that fails the test. */
export const releaseIsMissing =
  !process.env.CI && spawnSync('git', ['cat-file', '-e', RELEASE], { cwd: ROOT }).status !== 0;

/** The release's source, in a folder that the caller closes. */
export function checkOutRelease() {
  const folder = mkdtempSync(join(tmpdir(), 'vrdp-release-'));
  const input = execFileSync('git', ['archive', RELEASE], { cwd: ROOT, maxBuffer: 2 ** 26 });
  execFileSync('tar', ['-x', '-C', folder], { input });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  return {
    path: (name) => join(folder, name),
    buildPage: () =>
      execFileSync(process.execPath, ['node_modules/vite/bin/vite.js', 'build'], { cwd: folder }),
    close: () => rmSync(folder, { recursive: true, force: true }),
  };
}
