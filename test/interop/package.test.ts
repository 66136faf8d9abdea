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
import { gzipSync } from 'node:zlib';
import { chromium } from '@playwright/test';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { chromiumOptions } from '../support/browser.ts';
import { startSite } from '../support/embedding.ts';
import { launchGateway } from '../support/gateway.ts';
import { watchPicture } from '../support/picture-viewer.ts';
import { decodePng, desktopPicture, wrongPixels } from '../support/pictures.ts';
import { collect, startServer } from '../support/server.ts';
import { openViewer } from '../support/viewer.ts';

const INSTALL_TIMEOUT_MS = 600_000;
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

async function checkClient(home) {
  const picture = desktopPicture({ width: 320, height: 240 });
  const server = await startServer({ monitors: [{ width: 320, height: 240 }] });
  onTestFinished(() => server.close());
  const keys = collect(server, 'key');
  server.paint(picture);
  cpSync(join(home, 'node_modules/vrdp-web/docs/examples/screenshot.mjs'), join(home, 'screenshot.mjs'));
  await run(`node screenshot.mjs 127.0.0.1:${server.port} a screen.png`, home);
  await expect.poll(() => keys.slice(-4)).toEqual([0x1e, 0x9e, 0x1c, 0x9c]);
  expect(wrongPixels(decodePng(readFileSync(join(home, 'screen.png'))), picture)).toBe(0);
}

async function checkTypings(home) {
  const use = `
    import { connect } from 'vrdp-web/client';
    import 'vrdp-web/console';
    const vm = document.createElement('vrdp-console');
    vm.on('screenresize', ({ width }) => width.toFixed());
    // @ts-expect-error
    vm.keyboard.sendKeys('Ctrl');
    // @ts-expect-error
    (await connect('host')).press('Ctrl');`;
  writeFileSync(join(home, 'use.mts'), use);
  const tsc = resolve('node_modules/typescript/bin/tsc');
  const complaints = run(`node "${tsc}" --noEmit --strict --module nodenext --target es2022 use.mts`, home);
  expect(await complaints.catch((error) => error.stdout || error.message)).toBe('');
}

/** As someone else's Vite bundles it, with no setting for its sake. */
async function checkElement(home, site, gateway) {
  const script = readFileSync(join(home, 'node_modules/vrdp-web/dist/web/embed/vrdp-console.js'));
  expect(gzipSync(script).length).toBeLessThan(100_000);
  writeFileSync(join(home, 'index.html'), `<script type="module">import 'vrdp-web/console';</script>`);
  const { output } = await build({
    root: home,
    configFile: false,
    logLevel: 'error',
    build: { write: false },
  });
  for (const { fileName, code, source } of output) {
    site.serve(`/${fileName}`, () => (code ? { body: code, type: 'text/javascript' } : { body: source }));
  }

  const browser = await chromium.launch(chromiumOptions);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${site.origin}/index.html`);
  const made = await gateway.fetch('/api/machines/demo/tickets', { json: { permission: 'view' } });
  const shown = page.evaluate(
    ({ ticket, machine, origin }) =>
      new Promise((resolve) => {
        const vm = document.body.appendChild(document.createElement('vrdp-console'));
        vm.setAttribute('gateway', origin);
        vm.setAttribute('machine', machine);
        for (const event of ['screenresize', 'failure']) vm.on(event, resolve);
        vm.connect({ ticket });
      }),
    { ...(await made.json()), origin: gateway.origin },
  );
  expect(await shown).toHaveProperty('width');
}

describe('the installed package', () => {
  it.each([
    ['npm pack', packed],
    ['a git URL', () => `git+${pathToFileURL(source)}`],
  ])('has its command and its exports, from %s', { timeout: INSTALL_TIMEOUT_MS }, async (name, specifier) => {
    const home = join(scratch, name.replaceAll(' ', '-'));
    mkdirSync(home);
    writeFileSync(join(home, 'package.json'), '{}');
    await run(`npm install --prefer-offline --no-audit --no-fund "${await specifier()}"`, home);
    expect(await run('npx --no -- vrdp-web --help', home)).toContain('--data-dir');

    const installed = join(home, 'node_modules', 'vrdp-web');
    const { bin } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
    const site = await startSite();
    onTestFinished(() => site.close());
    const command = join(installed, bin['vrdp-web']);
    const gateway = await launchGateway(['--demo', '--embed-origin', site.origin], { command });
    onTestFinished(() => gateway.close());

    const [, script] = /src="([^"]+\.js)"/.exec(await (await gateway.fetch('/')).text());
    expect((await gateway.fetch(script)).headers.get('content-type')).toContain('javascript');
    const sink = watchPicture(await openViewer(gateway));
    await expect.poll(() => new Set(sink.picture.pixels).size).toBeGreaterThan(10);

    await Promise.all([checkClient(home), checkTypings(home)]);
    // Both ways install the same files, so one browser is enough.
    if (specifier === packed) await checkElement(home, site, gateway);
  });
});
