import { isIP } from 'node:net';
import type { GuestReport } from '../../../protocol/api/guest-report.ts';
import { type GuestReports, NO_REPORT } from '../capabilities/guest-report.ts';
import { integer } from './machine-readable.ts';
import type { VBoxManage } from './program.ts';

const MAX_INTERFACES = 64;
const USERLAND_RUN_LEVEL = 2;
/** From getting ready to active. */
const LISTENING_FACILITY = /^(20|30|50),/;

/** Since 7.0, and before. */
const PROPERTY_LINES = [
  /^(?<name>\/\S+) += '(?<value>.*)' +@ (?<time>\S+Z)/gm,
  /^\S+: (?<name>\/\S+), \S+: (?<value>.*), [^,]+: (?<nanoseconds>\d+), /gm,
];

export const guestReports = (vboxmanage: VBoxManage): GuestReports => ({
  async read(id) {
    const info = await vboxmanage.onVm('showvminfo', id, ['--machinereadable']);
    return parseGuestReport(info, await vboxmanage.inTurn(id, ['guestproperty', 'enumerate', id]));
  },
});

/** Properties outlast the Additions that wrote them, even across restarts, so the VM's process decides what counts. */
export function parseGuestReport(info: string, enumeration: string): GuestReport {
  // These come after the snapshots, whose texts can imitate any line.
  const live = info.slice(info.lastIndexOf('\nGuestMemoryBalloon='));
  const liveValue = (key: string) => new RegExp(`^${key}=(.*)`, 'm').exec(live)?.[1];
  const takesLogon = LISTENING_FACILITY.test(liveValue('GuestAdditionsFacility_Auto Logon') ?? '');
  const additions = integer(liveValue('GuestAdditionsRunLevel'), 0) >= USERLAND_RUN_LEVEL;

  const properties = parseProperties(enumeration);
  const get = (name: string) => properties.get(`/VirtualBox/${name}`)?.value || undefined;
  // The service writes this at every round, and a reset deletes it.
  const beacon = properties.get('/VirtualBox/GuestInfo/Net/Count');
  if (!additions || !beacon) return { ...NO_REPORT, additions, takesLogon };

  const length = Math.min(integer(beacon.value, 0), MAX_INTERFACES);
  const addresses = Array.from({ length }, (_, index) => {
    const field = (name: string) => get(`GuestInfo/Net/${index}/${name}`);
    const address = field('V4/IP') ?? '';
    if (!isIP(address) || field('Status') === 'Down') return [];
    return { address, interface: field('Name'), mac: field('MAC')?.replace(/..(?!$)/g, '$&:') };
  });
  return {
    additions,
    additionsVersion: get('GuestAdd/Version'),
    system: get('GuestInfo/OS/Product'),
    release: get('GuestInfo/OS/Release'),
    addresses: addresses.flat(),
    users: [...new Set(get('GuestInfo/OS/LoggedInUsersList')?.split(','))],
    takesLogon,
    reportedAt: beacon.time.toJSON() ?? undefined,
  };
}

function parseProperties(text: string): Map<string, { value: string; time: Date }> {
  return new Map(
    PROPERTY_LINES.flatMap((pattern) => [...text.matchAll(pattern)]).map(({ groups }) => {
      const { name = '', value = '', time, nanoseconds } = groups!;
      return [name, { value, time: new Date(time ?? Number(nanoseconds) / 1e6) }];
    }),
  );
}
