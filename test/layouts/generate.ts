// Writes the tables of layouts and keysyms from the system's X11 data: `npx tsx test/layouts/generate.ts`.
// On Debian it needs xkb-data, x11-xkb-utils, x11proto-dev and libx11-data.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { LAYOUT_IDS } from '../../protocol/keyboard/layout-ids.ts';
import { NO_CHARACTER, TEXT_KEYS } from '../../protocol/keyboard/text-keys.ts';
import { xKeycode, xkbNames } from '../support/xkb.ts';

/** The accents of living European spelling. X11 knows many more, which other systems lack. */
const DEAD_KEYS = `grave acute circumflex tilde diaeresis abovering caron cedilla ogonek doubleacute breve
  abovedot macron`.split(/\s+/);

const SPACING = { '^': 'circumflex', '`': 'grave', '~': 'tilde' };

const read = (path) => readFileSync(path, 'utf8');
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1));
const fromHex = (hex) => String.fromCodePoint(Number.parseInt(hex, 16));

const keysyms = new Map(
  matches(read('/usr/include/X11/keysymdef.h'), /^#define XK_(\w+)\s+0x(\w+)(?:\s*\/\*[ (]U\+(\w+))?/gm).map(
    ([name, value, unicode]) => [name, { value, unicode }],
  ),
);

function characterOf(keysym) {
  // X11's header and its library disagree on which character this is.
  if (keysym === 'approximate') return undefined;
  const value = keysyms.get(keysym)?.value;
  // An alias has no comment of its own to give the character.
  const named = value && [...keysyms.values()].find((each) => each.value === value && each.unicode);
  const unicode = named?.unicode ?? /^(?:U|0x0?100)([\dA-F]{4,})$/i.exec(keysym)?.[1];
  return unicode && fromHex(unicode);
}

/** Its name, and for each of `TEXT_KEYS` the keysyms by level. */
function compile(symbols) {
  const input = `xkb_keymap {
    xkb_keycodes { include "evdev" }; xkb_types { include "complete" };
    xkb_compat { include "complete" }; xkb_symbols { include "pc+${symbols}" };
  };`;
  const keymap = execFileSync('xkbcomp', ['-w0', '-xkb', '-', '-'], { input, encoding: 'utf8' });
  const names = new Map(matches(keymap, /(<\S+>) = (\d+);/g).map(([name, code]) => [Number(code), name]));
  const bodies = new Map(matches(keymap, /key +(<\S+>) \{([^}]*)\}/g));
  const keysymsOf = (key) =>
    /\[ +([^\]]+?) +\]/.exec(bodies.get(names.get(xKeycode(key))) ?? '')?.[1].split(/, +/);
  const levels = keysymsOf('AltRight')[0] === 'ISO_Level3_Shift' ? 4 : 2;
  return {
    name: /name\[group1\]="(.*)"/i.exec(keymap)?.[1],
    keys: TEXT_KEYS.map((key) => keysymsOf(key)?.slice(0, levels) ?? []),
  };
}

const generic = compile('latin+level3(ralt_switch)');

/**
 * Where a layout has a character twice, the cheaper place is the one that other systems share: X11 fills
 * unused levels from a generic Latin layout, and adds an ISO key to keyboards that have none.
 */
function cost({ keysym, place, level }) {
  const inherited = generic.keys[place][level] === keysym;
  const optionalKey = TEXT_KEYS[place].startsWith('Intl');
  return (level >= 2 ? 8 : 0) + (inherited ? 4 : 0) + (optionalKey ? 3 : 0) + (level % 2) * 2;
}

function tableOf(id) {
  const { layout, variant } = xkbNames(id);
  const { name, keys } = compile(variant ? `${layout}(${variant})` : layout);
  const places = keys.flatMap((levels, place) => levels.map((keysym, level) => ({ keysym, place, level })));
  const rows = [0, 1, 2, 3].map(() => TEXT_KEYS.map(() => NO_CHARACTER));
  const deadKeys = {};
  // A plain dead key and Space make ^, ` or ~ on every system; their places under AltGr are X11's own.
  const isKnown = (character) => rows.flat().includes(character) || deadKeys[SPACING[character]]?.[0] < 2;
  for (const { keysym, place, level } of places.sort((a, b) => cost(a) - cost(b))) {
    const accent = keysym.replace(/^dead_/, '');
    const character = characterOf(keysym);
    if (accent !== keysym && DEAD_KEYS.includes(accent)) deadKeys[accent] ??= [level, TEXT_KEYS[place]];
    else if (isPlain(character) && !isKnown(character)) rows[level][place] = character;
  }
  return { name, levels: rows.map((row) => row.join('').trimEnd()).filter(Boolean), deadKeys };
}

/** Visible, and as normalised text would hold it. */
const isPlain = (text) =>
  text !== undefined && /^[^\p{C}\p{Z}\p{M}]$/u.test(text) && text === text.normalize();

/** For each dead key, pairs of what is typed after it and what results. */
function accents(tables) {
  const compose = read('/usr/share/X11/locale/en_US.UTF-8/Compose');
  const onSomeKey = tables.flatMap((table) => table.levels).join('');
  const pairsOf = (accent) =>
    matches(compose, new RegExp(`^<dead_${accent}> <(\\w+)>\\s*: "\\\\?(.)"`, 'gmu'))
      .map(([keysym, composed]) => [characterOf(keysym), composed])
      .filter(([base, composed]) => isPlain(composed) && onSomeKey.includes(base))
      .filter(([base, composed]) => base === ' ' || (/\p{L}/u.test(base) && isAccented(composed, base)))
      .map((pair) => pair.join(''));
  return DEAD_KEYS.map((accent) => [accent, [...new Set(pairsOf(accent))].join(',')]);
}

const isAccented = (composed, base) => composed.normalize('NFD').slice(0, -1) === base;

const entries = (list) =>
  list.map(([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)},`).join('\n');
const layouts = LAYOUT_IDS.map((id) => [id, tableOf(id)]).sort(([, a], [, b]) =>
  a.name.localeCompare(b.name, 'en'),
);

writeFileSync(
  new URL('../../protocol/keyboard/layout-tables.ts', import.meta.url),
  `// Generated by test/layouts/generate.ts. The layouts are the work of the xkeyboard-config project's
// contributors, and the accents come from libX11's Compose table; both are under MIT-style licences.
import type { LayoutId } from './layout-ids.ts';
import type { KeyCode } from './scancodes.ts';

export interface LayoutTable {
  readonly name: string;
  /** For each of \`LEVELS\`, the character on each of \`TEXT_KEYS\`. */
  readonly levels: readonly string[];
  readonly deadKeys: Readonly<Record<string, readonly [level: number, key: KeyCode]>>;
}

// biome-ignore format: generated
export const LAYOUTS: Readonly<Record<LayoutId, LayoutTable>> = {
${entries(layouts)}
};

/** For each dead key, pairs of the character that is typed after it and the one that results. */
// biome-ignore format: generated
export const ACCENTS: Readonly<Record<string, string>> = {
${entries(accents(layouts.map(([, table]) => table)))}
};
`,
);

const typable = JSON.stringify([layouts, accents(layouts.map(([, table]) => table))]);
const oldKeysyms = [...keysyms]
  .map(([name, { value }]) => [characterOf(name), Number.parseInt(value, 16)])
  .filter(
    ([character, value]) =>
      value > 0xff && value < 0xfe00 && character > '\xff' && typable.includes(character),
  )
  // Where two keysyms have one character, the lower is the one that keyboards use.
  .sort(([, a], [, b]) => b - a);

writeFileSync(
  new URL('../../protocol/rfb/keysym-table.ts', import.meta.url),
  `// Generated by test/layouts/generate.ts from X11's keysymdef.h, which is under an MIT-style licence.

/** The layouts' characters beyond Latin-1 that had a keysym before Unicode. */
// biome-ignore format: generated
export const OLD_KEYSYMS: Readonly<Record<string, number>> = ${JSON.stringify(Object.fromEntries(oldKeysyms))};
`,
);
