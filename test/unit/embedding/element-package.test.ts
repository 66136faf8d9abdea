import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';

const { path, close } = scratchFolder();
afterAll(close);
beforeAll(() => {
  cpSync('dist/console', path('node_modules/vrdp-web-console'), { recursive: true });
  mkdirSync(path('node_modules/@types'));
  for (const name of ['preact', '@types/react']) {
    symlinkSync(resolve('node_modules', name), path(`node_modules/${name}`), 'junction');
  }
});

test("the element's own package has the gateway's scripts, and needs no other package", () => {
  const find = createRequire(path('page.js')).resolve;
  for (const [name, built] of [
    ['vrdp-web-console', 'vrdp-console.js'],
    ['vrdp-web-console/react', 'vrdp-console.js'],
    ['vrdp-web-console/classic.js', 'vrdp-console.classic.js'],
  ]) {
    expect(readFileSync(find(name)).equals(readFileSync(`dist/web/embed/${built}`)), name).toBe(true);
  }
  expect(readFileSync('dist/console/package.json', 'utf8')).not.toMatch(/dependencies/i);
});

test.each(['react', 'preact'])('its typings hold in JSX for %s', async (library) => {
  const page = `
    import type { VrdpConsole } from 'vrdp-web-console/${library}';
    const open = (vm: VrdpConsole | null) => vm?.connect({ ticket: '' });
    <vrdp-console ref={open} machine="web" monitor={2} view-only onfailure={({ detail }) => detail.code.length} />;
    // @ts-expect-error
    <vrdp-console machine={1} />;
    // @ts-expect-error
    <vrdp-console onexpirychange={({ detail }) => detail.soon} />;`;
  writeFileSync(path(`${library}.tsx`), page);
  const options = `--noEmit --strict --module preserve --target es2022 --skipDefaultLibCheck --jsx react-jsx`;
  const tsc = [
    resolve('node_modules/typescript/bin/tsc'),
    ...options.split(' '),
    '--jsxImportSource',
    library,
  ];
  const checked = promisify(execFile)(process.execPath, [...tsc, `${library}.tsx`], { cwd: path('.') });
  expect((await checked.catch((error) => ({ stdout: error.stdout || error.message }))).stdout).toBe('');
});
