import { homedir, hostname } from 'node:os';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { pause } from '../../base/scheduling.ts';
import { refuse } from '../../config/config-error.ts';
import { freeId, idFrom } from '../../config/resolve.ts';
import type { HostSettings } from '../../config/settings.ts';
import type { Coordination } from '../../store/coordination.ts';
import type { Store } from '../../store/store.ts';
import { hostLease } from './watch-duty.ts';

/** Leaves room in an id for `local-` and a number. */
const MAX_NAME_LENGTH = 50;
/** Longer than it takes for a dead gateway's leases to end. */
const VACANCY = { looks: 40, everyMs: 200 };

/**
 * Each gateway's own computer is another host, and grants, events and VMs' ids hang on a host's id. So the
 * first keeps `local`, and a later one is `local-NAME`. Two gateways on one VirtualBox get the same.
 */
export async function withLocalHostApart(
  store: Store,
  hosts: readonly HostSettings[],
  coordination?: Coordination,
): Promise<readonly HostSettings[]> {
  const local = hosts.find(({ via }) => typeof via === 'string');
  // A command takes no id from a gateway.
  if (!local || (local.idIsChosen && !coordination)) return hosts;
  const { VBOX_USER_HOME, XDG_CONFIG_HOME } = process.env;
  const installation = JSON.stringify([hostname(), VBOX_USER_HOME ?? XDG_CONFIG_HOME ?? homedir()]);
  if (local.idIsChosen) await requireVacant(store, coordination!, local.id, installation);
  const id = await register(store, local, hosts, installation);
  return hosts.map((host) => (host === local ? { ...host, id } : host));
}

/** A chosen id follows a computer that is renamed, but a copied configuration must not make two into one. */
async function requireVacant(store: Store, coordination: Coordination, id: string, installation: string) {
  const known = await store.selectFrom('localHosts').selectAll().where('id', '=', id).executeTakeFirst();
  if (!known || known.installation === installation) return;
  for (let looks = 1; ; looks++) {
    const holder = await coordination.holder(hostLease(id));
    if (!holder) return;
    if (looks === VACANCY.looks) {
      refuse(
        `virtualbox.id: the gateway on ${holder.name} has "${id}" for another VirtualBox. Give each computer an id of its own, or none.`,
      );
    }
    await pause(VACANCY.everyMs, new Lifetime());
  }
}

function register(
  store: Store,
  local: HostSettings,
  configured: readonly HostSettings[],
  installation: string,
): Promise<string> {
  return store.transaction().execute(async (store) => {
    const rows = await store.selectFrom('localHosts').selectAll().execute();
    const known = rows.find((row) => row.installation === installation)?.id;
    const isTaken = (id: string) => [...rows, ...configured].some((each) => each !== local && each.id === id);
    const named = `${local.id}-${idFrom(hostname()).slice(0, MAX_NAME_LENGTH)}`;
    const id = local.idIsChosen ? local.id : (known ?? freeId(isTaken(local.id) ? named : local.id, isTaken));
    if (id === known) return id;
    await store
      .deleteFrom('localHosts')
      .where((row) => row.or({ id, installation }))
      .execute();
    await store.insertInto('localHosts').values({ id, installation }).execute();
    return id;
  });
}
