import { expect, it } from 'vitest';
import { Layout, MAX_TEXT_CHARACTERS } from '../../../protocol/keyboard/layout.ts';
import { LAYOUT_IDS } from '../../../protocol/keyboard/layout-ids.ts';

const ASCII = String.fromCharCode(...Array.from({ length: 95 }, (_, index) => 32 + index));
const NOT_LATIN = ['gr', 'ru', 'ua'];

it('every Latin layout can type any ASCII password', () => {
  const latin = LAYOUT_IDS.filter((id) => !NOT_LATIN.includes(id));
  expect(latin.flatMap((id) => new Layout(id).problemWith(ASCII) ?? [])).toEqual([]);
});

it('line ends, accents and a byte-order mark are typed alike however they were saved', () => {
  const german = new Layout('de');
  for (const text of ['é\r\nü', 'é\rü', 'e\u0301\nu\u0308', '\ufeffé\nü']) {
    expect(german.spell(text)).toEqual([['Equal'], ['KeyE'], ['Enter'], ['BracketLeft']]);
  }
});

it('what cannot be typed is named, even if it is invisible', () => {
  const us = new Layout('us');
  expect(() => us.spell('a😀\u00a0\u200b😀\0')).toThrow('no keys for 😀 U+00A0 U+200B U+0000 ');
  expect(us.problemWith('абвгдежзиклмноп')).toContain('and 3 more');
  expect(us.problemWith('a'.repeat(MAX_TEXT_CHARACTERS + 1))).toContain('Type it in parts');
});
