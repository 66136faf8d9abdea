import type { LayoutId } from './layout-ids.ts';
import { LAYOUTS } from './layout-tables.ts';
import type { Chord, Meaning } from './scancodes.ts';
import { LEVELS, NO_CHARACTER, TEXT_KEYS } from './text-keys.ts';

/** What a chord's last key means on a layout, if the layout decides that. */
export function meaningOf(chord: Chord, layout: LayoutId): Meaning | undefined {
  const key = chord.at(-1)!;
  if (key === 'AltRight') return 'AltGraph';
  const level = LEVELS.findIndex((modifiers) => modifiers.join() === chord.slice(0, -1).join());
  const { levels, deadKeys } = LAYOUTS[layout];
  const [accent] = Object.entries(deadKeys).find(([, at]) => at[0] === level && at[1] === key) ?? [];
  if (accent) return `Dead ${accent}`;
  const character = [...(levels[level] ?? '')][TEXT_KEYS.indexOf(key)];
  return character === NO_CHARACTER ? undefined : character;
}
