import { z } from 'zod';
import { CODE_PAGES, type CodePage, DATE_ORDERS, MAX_IMPORT_BYTES } from '../accounts/import.ts';
import * as failures from '../failures/account-import.ts';
import { tooManyTeams } from '../failures/teams.ts';
import { failureSchema, type Routes, type Shape } from './route.ts';

const codePage = z.enum(Object.keys(CODE_PAGES) as CodePage[]);

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

const importRequest = z.strictObject({
  file: z.base64().describe("The CSV file's bytes"),
  preview: z.boolean().optional().describe('Only tell what would be done'),
  codePage: codePage.optional().describe('For a file that is not Unicode. By default, `windows-1252`.'),
  dateOrder: z.enum(DATE_ORDERS).optional().describe('For dates such as 01/02/2030'),
  timeZone: z
    .string()
    .refine(isTimeZone, 'Give a time zone such as Europe/Paris.')
    .optional()
    .describe("Of the dates. By default, the gateway's."),
  passwordLinks: z.boolean().optional().describe('Make one for each of these accounts that has no password'),
});

const importedRow = z.object({
  row: z.int().describe('As a spreadsheet numbers it'),
  action: z.enum(['add', 'change', 'keep', 'refuse']),
  username: z.string(),
  name: z.string(),
  teams: z.array(z.string()),
  expiresAt: z.iso.datetime().nullable(),
  problem: failureSchema.optional(),
  passwordLink: z.string().optional().describe("The link's secret"),
});

const importReport = z.object({
  rows: z.array(importedRow),
  newTeams: z.array(z.string()),
  ignoredColumns: z.array(z.string()),
  codePage: codePage.optional().describe('What it was read as, if it is not Unicode'),
});

export type ImportRequest = Shape<typeof importRequest>;
export type ImportedRow = Shape<typeof importedRow>;
export type ImportReport = Shape<typeof importReport>;

export const accountImportRoutes = {
  'POST /api/users/import': {
    summary: 'Add and change accounts from a CSV file: all of its rows, or none',
    access: 'administer',
    body: importRequest,
    maxBodyBytes: 1.5 * MAX_IMPORT_BYTES,
    response: { 200: importReport },
    failures: [
      failures.importTooLarge,
      failures.notCsv,
      failures.badQuote,
      failures.noHeadings,
      failures.headingTwice,
      failures.badRows,
      failures.importOverLimit,
      tooManyTeams,
    ],
  },
} satisfies Routes;
