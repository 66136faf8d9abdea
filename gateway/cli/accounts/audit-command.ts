import { pipeline } from 'node:stream/promises';
import { Command } from 'commander';
import { auditFilter } from '../../../protocol/api/audit.ts';
import { toCsv } from '../../core/audit/csv.ts';
import { searchAudit } from '../../core/audit/search.ts';
import { onStore } from './on-store.ts';

export const auditCommand = new Command('audit')
  .description('print the audit log as CSV, newest first')
  .option('--action <action>', 'such as console.opened, or console for the whole kind')
  .option('--person <text>', 'part of a name, a user name or an address')
  .option('--account <user>', 'a whole user name: what that account and its tokens did')
  .option('--machine <text>', "part of a machine's name or id")
  .option('--note <text>', "part of an invitation's note")
  .option('--since <time>', 'such as 2026-03-14 or 2026-03-14T09:26:53Z')
  .option('--until <time>', 'the moment after the last');

onStore(auditCommand, async ({ store, audit, by }, flags: object) => {
  const { data: filter, error } = auditFilter.safeParse(flags);
  if (error) throw new Error(error.issues.map(({ path, message }) => `--${path}: ${message}`).join('\n'));
  await pipeline(toCsv(searchAudit(store, filter)), process.stdout, { end: false }).catch((failure) => {
    // A reader such as `head` has seen enough.
    if (failure.code !== 'EPIPE') throw failure;
  });
  audit.record('audit.exported', by, {});
  return undefined;
});
