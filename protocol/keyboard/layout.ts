import type { LayoutId } from './layout-ids.ts';
import { ACCENTS, LAYOUTS, type LayoutTable } from './layout-tables.ts';
import type { Chord, KeyCode, Stroke } from './scancodes.ts';
import { LEVELS, NO_CHARACTER, TEXT_KEYS } from './text-keys.ts';

/** Eight minutes of typing, or more. */
export const MAX_TEXT_CHARACTERS = 20_000;
const MAX_NAMED_CHARACTERS = 12;

export const listLayouts = (): { id: LayoutId; name: string }[] =>
  Object.entries(LAYOUTS).map(([id, { name }]) => ({ id: id as LayoutId, name }));

/** A guest's keyboard layout, read backwards: from characters to the keys that make them. */
export class Layout {
  readonly id: LayoutId;
  readonly #name: string;
  readonly #unicode: boolean;
  readonly #chords = new Map<string, readonly Chord[]>([
    [' ', [['Space']]],
    ['\t', [['Tab']]],
    ['\n', [['Enter']]],
  ]);

  /** With `unicode`, a character that has no keys is sent as itself, which not every server then honours. */
  constructor(id: LayoutId, unicode = false) {
    this.id = id;
    this.#unicode = unicode;
    const table = LAYOUTS[id];
    this.#name = table.name;
    this.#learn(table);
  }

  /** Each character that has no keys, once. */
  untypable(text: string): string[] {
    return [...new Set(characters(text))].filter((character) => !this.#strokesFor(character));
  }

  /** Why this text cannot be typed, if it cannot. */
  problemWith(text: string): string | undefined {
    if (text.length > MAX_TEXT_CHARACTERS) {
      return `A text may have at most ${MAX_TEXT_CHARACTERS} characters. Type it in parts.`;
    }
    const missing = this.untypable(text);
    if (missing.length === 0) return undefined;
    const more = missing.length - MAX_NAMED_CHARACTERS;
    const names = missing.slice(0, MAX_NAMED_CHARACTERS).map(nameOf).join(' ');
    const all = more > 0 ? `${names} and ${more} more` : names;
    return `The ${this.#name} layout has no keys for ${all} — change the text, or choose another layout.`;
  }

  /** Throws a `RangeError` unless all of the text can be typed. */
  spell(text: string): Stroke[] {
    const problem = this.problemWith(text);
    if (problem) throw new RangeError(problem);
    return this.spellEdit('', text);
  }

  /** How many characters of a text its first strokes make. */
  charactersIn(text: string, strokes = Number.POSITIVE_INFINITY): number {
    let used = 0;
    return characters(text).filter((character) => {
      used += this.#strokesFor(character)?.length ?? 0;
      return used <= strokes;
    }).length;
  }

  /** Replaces the end of what was typed. Characters without keys are left out, of both parts. */
  spellEdit(removed: string, added: string): Stroke[] {
    const erased = characters(removed).filter((character) => this.#strokesFor(character));
    const typed = characters(added.slice(0, MAX_TEXT_CHARACTERS));
    return [
      ...erased.map((): Chord => ['Backspace']),
      ...typed.flatMap((character) => this.#strokesFor(character) ?? []),
    ];
  }

  #strokesFor(character: string): readonly Stroke[] | undefined {
    const printable = !/\p{Cc}|\p{Cs}/u.test(character);
    return this.#chords.get(character) ?? (this.#unicode && printable ? [character] : undefined);
  }

  #learn({ levels, deadKeys }: LayoutTable): void {
    const chord = (level: number, key: KeyCode): Chord => [...LEVELS[level]!, key];
    for (const [level, row] of levels.entries()) {
      for (const [place, character] of [...row].entries()) {
        if (character !== NO_CHARACTER) this.#chords.set(character, [chord(level, TEXT_KEYS[place]!)]);
      }
    }
    for (const [accent, [level, key]] of Object.entries(deadKeys)) {
      for (const [base, composed] of ACCENTS[accent]!.split(',')) {
        const keys = this.#chords.get(base!);
        if (keys?.length === 1 && !this.#chords.has(composed!)) {
          this.#chords.set(composed!, [chord(level, key), ...keys]);
        }
      }
    }
  }
}

/** Without a byte-order mark, with one kind of line end, and with each accent joined to its letter. */
const characters = (text: string): string[] => [
  ...text
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n')
    .normalize('NFC'),
];

/** A character that would not show is named by its number. */
function nameOf(character: string): string {
  if (!/[\p{C}\p{Z}\p{M}]/u.test(character)) return character;
  return `U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`;
}
