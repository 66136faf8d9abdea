import { exec } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launchGateway } from '../support/gateway.ts';
import { watchPicture } from '../support/picture-viewer.ts';
import { openViewer } from '../support/viewer.ts';

const INSTALL_TIMEOUT_MS = 300_000;
const scratch = mkdtempSync(join(tmpdir(), 'vrdp-web-package-'));
const source = join(scratch, 'source');

// Settings that `npm test` hands down would steer these installations, too.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
);
const run = async (command, cwd) => (await promisify(exec)(command, { cwd, env })).stdout;

// A copy, as building here would pull the page from under the other tests.
beforeAll(async () => {
  const files = (await run('git ls-files -z --cached --others --exclude-standard', '.')).split('\0');
  for (const file of files.filter(existsSync)) cpSync(file, join(source, file));
  await run(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm copy',
    source,
  );
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function packed() {
  symlinkSync(resolve('node_modules'), join(source, 'node_modules'), 'junction');
  await run('npm pack --silent --pack-destination ..', source);
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
}

describe('the installed command', () => {
  it.each([
    ['npm pack', packed],
    ['a git URL', () => `git+${pathToFileURL(source)}`],
  ])('serves the page and the demo, from %s', { timeout: INSTALL_TIMEOUT_MS }, async (name, specifier) => {
    const home = join(scratch, name.replaceAll(' ', '-'));
    mkdirSync(home);
    writeFileSync(join(home, 'package.json'), '{}');
    await run(`npm install --prefer-offline --no-audit --no-fund "${await specifier()}"`, home);
    expect(await run('npx --no -- vrdp-web --help', home)).toContain('--data-dir');

    const installed = join(home, 'node_modules', 'vrdp-web');
    const { bin } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
    const gateway = await launchGateway(['--demo'], { command: join(installed, bin['vrdp-web']) });
    onTestFinished(() => gateway.close());

    const [, script] = /src="([^"]+\.js)"/.exec(await (await gateway.fetch('/')).text());
    expect((await gateway.fetch(script)).headers.get('content-type')).toContain('javascript');
    const sink = watchPicture(await openViewer(gateway));
    await expect.poll(() => new Set(sink.picture.pixels).size).toBeGreaterThan(10);
  });
});
