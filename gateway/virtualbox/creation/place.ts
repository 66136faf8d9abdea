import { groupNotAllowed } from '../../../protocol/failures/creation.ts';
import { groupsToCreateIn, onHost } from '../../core/access/hosts.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Finish, Place } from '../capabilities/creation.ts';
import { capabilityOf, isOlderThan } from '../capability.ts';
import { equipNewVm } from '../display/equip.ts';
import { requireFreeName } from '../names.ts';
import type { VmHost } from '../vm.ts';

const FIRST_VERSION_TO_EMULATE = '7.1';

/** The group that was asked for, or else none, or else the first in which this person may create VMs. */
export function chooseGroup(principal: Principal, host: VmHost, wanted: string | undefined): string {
  const { id } = host.settings;
  const granted = groupsToCreateIn(principal, id);
  const group = (wanted ? [wanted] : ['/', ...granted]).find((each) =>
    principal.can('create', onHost(id, [each])),
  );
  if (!group) throw groupNotAllowed.error({ group: wanted ?? '/', groups: granted.join(', ') });
  return group;
}

export const findPlace = async (host: VmHost, name: string, group: string): Promise<Place> => ({
  name,
  group,
  folder: await requireFreeName(host, name, { group }),
});

/** Without a kernel driver, a VM starts only if it is told to emulate its processor. */
export const finishOn =
  (host: VmHost): Finish =>
  async (uuid) => {
    if (await mustEmulate(host)) await capabilityOf(host, 'space').emulate(uuid);
    await equipNewVm(host, uuid);
  };

export const mustEmulate = async (host: VmHost): Promise<boolean> =>
  !isOlderThan(host, FIRST_VERSION_TO_EMULATE) && capabilityOf(host, 'space').onlyEmulates();
