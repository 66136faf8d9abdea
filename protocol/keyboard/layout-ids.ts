/** xkeyboard-config's name for each layout, then a dash and the variant if it is one. */
// biome-ignore format: a list of short words
export const LAYOUT_IDS = [
  'be', 'br', 'ca', 'ch', 'ch-fr', 'cz', 'de', 'de-nodeadkeys', 'dk', 'ee', 'es', 'fi', 'fr', 'gb', 'gr', 'hr',
  'hu', 'ie', 'is', 'it', 'jp', 'latam', 'lt', 'nl', 'no', 'pl', 'pt', 'ro', 'ru', 'se', 'si', 'sk', 'tr', 'ua',
  'us', 'us-colemak', 'us-dvorak', 'us-intl',
] as const;

export type LayoutId = (typeof LAYOUT_IDS)[number];

export const isLayoutId = (id: unknown): id is LayoutId => LAYOUT_IDS.includes(id as LayoutId);
