import { afterEach, expect, it, vi } from 'vitest';
import { storedRecord } from '../../../web/app/stored.ts';

const record = storedRecord('key', 2, 'things');
const addOne = () => record.update((entries) => [...entries, ['b', 2]]);

function storageWith(text, overrides = {}) {
  const items = new Map([['key', text]]);
  const [getItem, setItem] = [items.get.bind(items), items.set.bind(items)];
  vi.stubGlobal('localStorage', { getItem, setItem, ...overrides });
  return () => items.get('key');
}

function refuse() {
  throw new DOMException('Refused');
}

afterEach(() => vi.unstubAllGlobals());

it.each([
  ['{"version":2,"things":{"a":1}}', { a: 1, b: 2 }],
  [null, { b: 2 }],
  ['null', { b: 2 }],
  ['{"version":', { b: 2 }],
])('adds to %s', (text, things) => {
  const stored = storageWith(text);
  expect(addOne()).toBe(true);
  expect(JSON.parse(stored())).toEqual({ version: 2, things });
});

it.each([
  ['of a newer version', '{"version":3,"things":{"a":1}}', {}],
  ['blocked', '{}', { getItem: refuse }],
  ['full', '{}', { setItem: refuse }],
])('leaves a storage alone that is %s', (_, text, overrides) => {
  const stored = storageWith(text, overrides);
  expect(addOne()).toBe(false);
  expect(stored()).toBe(text);
});
