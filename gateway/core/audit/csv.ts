import { describeDetails } from '../../../protocol/accounts/audit.ts';
import type { AuditEntry } from '../../../protocol/api/audit.ts';
import { BYTE_ORDER_MARK, csvLine } from '../../../protocol/bytes/csv.ts';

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

export async function* toCsv(batches: AsyncIterable<AuditEntry[]>): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + csvLine(Object.keys(COLUMNS));
  for await (const entries of batches) {
    yield entries.map((entry) => csvLine(Object.values(COLUMNS).map((read) => read(entry)))).join('');
  }
}
