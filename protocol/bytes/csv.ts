/** Without it, Excel reads UTF-8 in the system's code page. */
export const BYTE_ORDER_MARK = '\uFEFF';

/**
 * A sign that would start a formula: at the start of a cell, or after a separator at which a spreadsheet
 * of another locale would split the line. The full-width forms count in East Asian ones.
 */
const FORMULA_START = /(?<=^|[,;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

export const csvCell = (text: string | null): string =>
  `"${(text ?? '').replace(FORMULA_START, "'").replaceAll('"', '""')}"`;

export const csvLine = (cells: readonly (string | null)[]): string => `${cells.map(csvCell).join(',')}\r\n`;
