import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { localComputer } from '../../../gateway/virtualbox/computer/local.ts';
import { requireHostPath } from '../../../gateway/virtualbox/host-paths.ts';
import { allows } from '../../../protocol/accounts/grants.ts';

const root = realpathSync(mkdtempSync(join(tmpdir(), 'host-paths-')));
afterAll(() => rmSync(root, { recursive: true }));
for (const folder of ['share/sub', 'share-other', 'secret'])
  mkdirSync(`${root}/${folder}`, { recursive: true });
symlinkSync(`${root}/share`, `${root}/allowed`);
symlinkSync(`${root}/share/sub`, `${root}/share/within`);
symlinkSync(`${root}/secret`, `${root}/share/out`);
symlinkSync(`${root}/secret/new`, `${root}/share/dangling`);

const host = {
  settings: { id: 'local', allowedFolders: [`${root}/allowed`] },
  backend: { computer: localComputer() },
};
const holder = (grants) => ({ can: (permission, machine) => allows(grants, permission, machine?.summary) });
const editor = holder({ '/': ['administer'], 'host:other': ['administer'], '*': ['configure'] });

test.each([
  ['allowed', 'share'],
  ['share/within/new/file', 'share/sub/new/file'],
  ['allowed/sub/../..x', 'share/..x'],
])('%s is allowed, as %s', async (path, real) => {
  expect(await requireHostPath(editor, host, `${root}/${path}`)).toBe(`${root}/${real}`);
});

test.each([
  '',
  'share-other',
  'share/../secret',
  'share/out',
  'share/out/new',
  'share/dangling',
  'share/dangling/x',
])('"%s" needs the host\'s administrator', async (name) => {
  const path = `${root}/${name}`;
  await expect(requireHostPath(editor, host, path)).rejects.toThrow('is not inside an allowed folder');
  expect(await requireHostPath(holder({ 'host:local': ['administer'] }), host, path)).toBe(path);
});

test.each(['share', '--help', '', '/a\nb'])('%j is no path, even for the owner', async (path) => {
  await expect(requireHostPath({ can: () => true }, host, path)).rejects.toThrow('not a full path');
});
