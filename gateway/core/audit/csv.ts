import { describeDetails } from '../../../protocol/accounts/audit.ts';
import type { AuditEntry } from '../../../protocol/api/audit.ts';

/** Without it, Excel reads UTF-8 in the system's code page. */
const BYTE_ORDER_MARK = '\uFEFF';

const COLUMNS: Record<string, (entry: AuditEntry) => string | null> = {
  time: (entry) => entry.at,
  action: (entry) => entry.action,
  person: (entry) => entry.actor,
  account: (entry) => entry.account,
  person_id: (entry) => entry.actorId,
  address: (entry) => entry.address,
  machine: (entry) => entry.machine,
  machine_id: (entry) => entry.machineId,
  details: (entry) => describeDetails(entry),
};

/**
 * A sign that would start a formula: at the start of a cell, or after a separator at which a spreadsheet
 * of another locale would split the line. The full-width forms count in East Asian ones.
 */
const FORMULA_START = /(?<=^|[,;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

export const csvCell = (text: string | null): string =>
  `"${(text ?? '').replace(FORMULA_START, "'").replaceAll('"', '""')}"`;

const line = (cells: (string | null)[]) => `${cells.map(csvCell).join(',')}\r\n`;

export async function* toCsv(batches: AsyncIterable<AuditEntry[]>): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + line(Object.keys(COLUMNS));
  for await (const entries of batches) {
    yield entries.map((entry) => line(Object.values(COLUMNS).map((read) => read(entry)))).join('');
  }
}
