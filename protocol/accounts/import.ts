export const MAX_IMPORT_BYTES = 2 * 2 ** 20;
export const MAX_IMPORT_ROWS = 10_000;

/** What spreadsheets save a file in, where that is not Unicode. */
export const CODE_PAGES = {
  'windows-1252': 'Western European',
  'windows-1250': 'Central European',
  'windows-1251': 'Cyrillic',
  'windows-1253': 'Greek',
  'windows-1254': 'Turkish',
  'windows-1255': 'Hebrew',
  'windows-1256': 'Arabic',
  'windows-1257': 'Baltic',
  'windows-874': 'Thai',
  shift_jis: 'Japanese',
  gbk: 'Simplified Chinese',
  big5: 'Traditional Chinese',
  'euc-kr': 'Korean',
  macintosh: 'Western European, on a Mac',
  cp850: 'Western European, for MS-DOS',
};

export type CodePage = keyof typeof CODE_PAGES;

export const DATE_ORDERS = ['day-first', 'month-first'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];
