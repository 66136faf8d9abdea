import type { AccessChanges } from '../core/access/changes.ts';
import type { Audit, AuditSubject } from '../core/audit/audit.ts';
import type { RecordingRequests } from '../services/recording/requests.ts';
import type { KnownServers } from '../sources/known-servers.ts';
import { forgetMachineId } from '../store/machine-ids.ts';

interface Parts {
  readonly changes: AccessChanges;
  readonly audit: Audit;
  readonly knownServers: KnownServers;
  readonly requests: RecordingRequests;
}

/** A VM that is registered or imported later can have the id of one that was deleted. */
export const machineForgetter =
  ({ changes, audit, knownServers, requests }: Parts) =>
  async (id: string, by: AuditSubject): Promise<void> => {
    requests.forget(id);
    const { accounts, teams } = await changes.write((store) => forgetMachineId(store, id));
    const change = `now nothing on ${id}, which was deleted`;
    for (const account of accounts) audit.record('account.changed', by, { account, change });
    for (const team of teams) audit.record('team.changed', by, { team, change });
    await knownServers.forget(id);
  };
