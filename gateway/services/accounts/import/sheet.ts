import { CsvError, type Options, parse } from 'csv-parse/sync';
import { type CodePage, MAX_IMPORT_BYTES, MAX_IMPORT_ROWS } from '../../../../protocol/accounts/import.ts';
import * as failures from '../../../../protocol/failures/account-import.ts';
import { decodeText, detectUnicode } from '../../../base/decode-text.ts';
import { fold } from '../names.ts';

/** In lower case, and without spaces or signs. */
const HEADINGS = {
  username: ['username', 'user', 'userid', 'login', 'loginname', 'logonname', 'samaccountname', 'uid'],
  email: ['email', 'emailaddress', 'mail'],
  name: ['name', 'fullname', 'displayname'],
  firstName: ['firstname', 'givenname'],
  lastName: ['lastname', 'surname', 'familyname'],
  teams: ['teams', 'team', 'groups', 'group'],
  expires: [
    'expires',
    'expiresat',
    'expireson',
    'expiry',
    'expirydate',
    'expirationdate',
    'enddate',
    'lastday',
  ],
};

type Column = keyof typeof HEADINGS;

export interface SheetRow {
  readonly number: number;
  readonly cells: Readonly<Partial<Record<Column, string>>>;
  readonly hasStrayCells: boolean;
}

const SEPARATORS = [',', ';', '\t', '|'];
/** A title may stand above the headings, and so may the lines that Excel and PowerShell put there. */
const ROWS_SEARCHED_FOR_HEADINGS = 20;

const LENIENT: Options = {
  record_delimiter: ['\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
};

const tooLarge = () =>
  failures.importTooLarge.error({ mebibytes: MAX_IMPORT_BYTES / 2 ** 20, rows: MAX_IMPORT_ROWS });

function columnOf(heading: string): Column | undefined {
  const plain = fold(heading).replace(/[^\p{L}\p{N}]/gu, '');
  return (Object.keys(HEADINGS) as Column[]).find((column) => HEADINGS[column].includes(plain));
}

const isHeadings = (cells: readonly string[]) =>
  cells.some((cell) => ['username', 'email'].includes(columnOf(cell) ?? ''));

/** The rows of a CSV file of people, whichever way a spreadsheet saved it. */
export function readSheet(bytes: Buffer, codePage: CodePage = 'windows-1252') {
  if (bytes.length > MAX_IMPORT_BYTES) throw tooLarge();
  const unicode = detectUnicode(bytes);
  const text = decodeText(bytes, unicode ?? codePage);
  if (text.includes('\0')) throw failures.notCsv.error();

  const records = parseWhole(text, findSeparator(text));
  const start = records.findIndex(isHeadings);
  const headings = records[start]!;
  const columns = headings.map(columnOf);
  for (const [index, column] of columns.entries()) {
    const first = columns.indexOf(column);
    if (column && first < index) {
      throw failures.headingTwice.error({ first: headings[first]!, second: headings[index]! });
    }
  }
  const unused = [
    undefined,
    ...(columns.includes('username') ? ['email'] : []),
    ...(columns.includes('name') ? ['firstName', 'lastName'] : []),
  ];
  const used = columns.map((column) => (unused.includes(column) ? undefined : column));

  const rows: SheetRow[] = [];
  for (const [index, cells] of records.entries()) {
    if (index <= start || !cells.some(Boolean) || String(cells) === String(headings)) continue;
    rows.push({
      number: index + 1,
      cells: Object.fromEntries(used.flatMap((column, at) => (column ? [[column, cells[at] ?? '']] : []))),
      hasStrayCells: cells.slice(headings.length).some(Boolean),
    });
  }
  if (rows.length > MAX_IMPORT_ROWS) throw tooLarge();
  return {
    rows,
    ignoredColumns: headings.filter((heading, at) => heading && !used[at]),
    codePage: unicode ? undefined : codePage,
  };
}

/** The one that brings out the most headings that are known. */
function findSeparator(text: string): string {
  const counts = SEPARATORS.map((delimiter) => {
    const top = parse(text, {
      ...LENIENT,
      delimiter,
      to: ROWS_SEARCHED_FOR_HEADINGS,
      skip_records_with_error: true,
    });
    return top.find(isHeadings)?.filter(columnOf).length ?? 0;
  });
  if (!counts.some(Boolean)) throw failures.noHeadings.error();
  return SEPARATORS[counts.indexOf(Math.max(...counts))]!;
}

function parseWhole(text: string, delimiter: string): string[][] {
  try {
    return parse(text, { ...LENIENT, delimiter }).map((cells) => cells.map((cell) => cell.trim()));
  } catch (error) {
    throw error instanceof CsvError ? failures.badQuote.error({ row: Number(error.records) + 1 }) : error;
  }
}
