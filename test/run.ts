import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { sharedIsMissing } from './support/shared.ts';
import { provideSystemPackages } from './support/system-packages.ts';

const require = createRequire(import.meta.url);

/** Runs a package's command by Node itself, which needs no shell on any system. */
function run(name, script, ...args) {
  const path = join(dirname(require.resolve(`${name}/package.json`)), script);
  return spawnSync(process.execPath, [path, ...args], { stdio: 'inherit' }).status === 0;
}

const skipped = provideSystemPackages();
if (sharedIsMissing) skipped.push('the recordings and samples (there is no ../shared)');

const { chromiumOptions } = await import('./support/browser.ts');
const hasBrowser = chromiumOptions.executablePath || run('@playwright/test', 'cli.js', 'install', 'chromium');
if (!hasBrowser) skipped.push('all browser tests (install Chromium, or set CHROMIUM to its path)');

const passed = [
  run('vitest', 'vitest.mjs', 'run'),
  hasBrowser ? run('@playwright/test', 'cli.js', 'test', '--config', 'test/browser') : !process.env.CI,
];
for (const what of skipped) console.log(`Skipped: ${what}`);
process.exitCode = passed.every(Boolean) ? 0 : 1;
