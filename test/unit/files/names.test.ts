import { posix, win32 } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { besideOthers, namingFor, treeOf } from '../../../gateway/virtualbox/files/tree.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { guestPath, parentOf, requireName } from '../../../protocol/files/paths.ts';

const LINUX = namingFor('linux', 'posix');
const files = (...paths) => paths.map((path) => ({ path, bytes: 1 }));

it.each([
  ['/tmp//a/./b/', '/tmp/a/b', '/tmp/a'],
  ['/a\\b', '/a\\b', '/'],
  ['c:\\Users\\Jo Ann\\', 'C:/Users/Jo Ann', 'C:/Users'],
  ['D:/x', 'D:/x', 'D:/'],
  ['d:', 'D:/', '/'],
])('%s is spelled %s, in %s', (text, path, parent) => {
  expect([guestPath(text), parentOf(path)]).toEqual([path, parent]);
});

it.each([
  '',
  '--help',
  'C:x',
  '\\\\server\\share',
  '/a/../b',
  'C:\\a\\..',
  '/a\0',
  '/\ud800',
  `/${'é'.repeat(1024)}`,
])('path %# is refused', (text) => expect(() => guestPath(text)).toThrow('cannot be used as a path'));

it.each(['a:stream', 'back\\slash', 'dot.', 'space ', 'NUL', 'com1.txt', 'line\nbreak'])(
  '%j is a name on Linux, and not on Windows',
  (name) => {
    expect(requireName(name, 'posix')).toBe(name);
    expect(() => requireName(name, 'windows')).toThrow('Windows');
  },
);

it.each([
  ['linux', posix, '/stage'],
  ['win32', win32, 'C:\\stage'],
])('no upload to a %s host names anything outside its folder', (platform, { resolve, join, sep }, stage) => {
  const part = fc.constantFrom('a', 'b', '..', '.', '/', '/', '\\', 'C:', ' ', '\0');
  let accepted = 0;
  const staysInside = (path) => {
    try {
      treeOf(files(path), namingFor(platform, 'posix'));
    } catch (error) {
      return error instanceof FailureError;
    }
    accepted++;
    return resolve(stage, path) === [stage, ...path.split('/')].join(sep) && join(stage, path) !== stage;
  };
  fc.assert(fc.property(fc.string({ unit: part, maxLength: 6 }), staysInside), { seed: 1, numRuns: 2000 });
  expect(accepted).toBeGreaterThan(50);
});

it('two entries are never one file', () => {
  expect(treeOf(files('a/b/c', 'a/B'), LINUX)).toMatchObject({
    folders: ['a', 'a/b'],
    tops: ['a'],
    bytes: 2,
  });
  for (const [paths, naming] of [
    [['a', 'a'], LINUX],
    [['a', 'a/b'], LINUX],
    [['a/b', 'A/c'], namingFor('linux', 'windows')],
    [['é', 'e\u0301'], namingFor('darwin', 'posix')],
  ])
    expect(() => treeOf(files(...paths), naming)).toThrow('the same file');
});

it('a name that is taken gets the first free number', () => {
  const there = ['a.txt', 'a (2).txt', 'x.tar.gz', '.profile', 'v1.2'];
  const entries = files('a.txt', 'a (3).txt', 'x.tar.gz', '.profile', 'v1.2/a.txt');
  expect(besideOthers(entries, there, LINUX).map(({ path }) => path)).toEqual([
    'a (4).txt',
    'a (3).txt',
    'x (2).tar.gz',
    '.profile (2)',
    'v1.2 (2)/a.txt',
  ]);
});
