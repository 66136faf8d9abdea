import { expect, test } from 'vitest';
import { driveAt } from '../../../gateway/virtualbox/capabilities/inventory.ts';
import { freeSlot } from '../../../gateway/virtualbox/storage/slots.ts';
import { parseMedia } from '../../../gateway/virtualbox/vboxmanage/media-list.ts';
import { cloneNames } from '../../../protocol/virtualbox/clone-names.ts';
import { Subnet } from '../../../protocol/virtualbox/subnet.ts';

const uuid = (digit) => `${digit}0000000-0000-4000-8000-000000000000`;
const head = (id) => `UUID:   ${id}\nParent UUID:  base\nState:  created\nType:  normal (base)\n`;
const place = (path) => `Location:  ${path}\nStorage format: VDI\n`;

test("a disk's description can neither move it nor hide its users", () => {
  const short = `${head(uuid(1))}${place('/vms/a.vdi')}Capacity:  10 MBytes\nEncryption:  disabled\n\n`;
  const sizes = 'Format variant: fixed default\nCapacity:  10 MBytes\nSize on disk:  12 MBytes\n';
  const long =
    `${head(uuid(1))}Description:  x\n${place('/etc/passwd')}\n${head(uuid(2))}${place('/vms/a.vdi')}${sizes}` +
    `In use by VMs:  a (UUID: ${uuid(3)}) [first (UUID: ${uuid(4)})]\n    b (UUID: ${uuid(5)})\n`;
  expect(parseMedia('disk', short, long)).toMatchObject([
    { id: uuid(1), path: '/vms/a.vdi', users: [uuid(3), uuid(5)], fixed: true, capacityMb: 10, sizeMb: 12 },
  ]);
  expect(() => parseMedia('disk', head(uuid(1)), long)).toThrow('not understood');
});

test('a device goes beside its like, and into a running VM only where that takes it', () => {
  const controllers = [
    { name: 'N', bus: 'nvme', ports: 1, maxPorts: 255 },
    { name: 'S', bus: 'sata', ports: 1, maxPorts: 30 },
  ];
  const at = (kind, live, ...taken) =>
    freeSlot(
      { controllers, attachments: taken.map(([name, kind]) => ({ ...driveAt(name, 0, 0), kind })) },
      kind,
      live,
    )?.id;
  expect(at('disk', false)).toBe('S-0-0');
  expect(at('disk', false, ['N', 'disk'])).toBe('N-1-0');
  expect(at('disk', true, ['N', 'disk'])).toBe('S-0-0');
  expect(at('disc', false, ['S', 'disk'])).toBe('S-1-0');
  expect(at('disk', true, ['S', 'disc'])).toBeUndefined();
});

test('numbered clones sort by name', () => {
  expect(cloneNames({ name: 'pc' })).toEqual(['pc']);
  expect(cloneNames({ name: 'pc', count: 1 })).toEqual(['pc-01']);
  expect(cloneNames({ name: 'pc', count: 2, from: 99 })).toEqual(['pc-099', 'pc-100']);
});

test('a subnet is known by any of its addresses', () => {
  const subnet = Subnet.parse('192.168.57.130/25');
  expect([`${subnet}`, subnet.mask, subnet.at(1), subnet.at(-2)]).toEqual([
    '192.168.57.128/25',
    '255.255.255.128',
    '192.168.57.129',
    '192.168.57.254',
  ]);
  expect(subnet.overlaps(Subnet.of('192.168.0.1', '255.255.0.0'))).toBe(true);
  expect(subnet.overlaps(Subnet.parse('192.168.57.0/25'))).toBe(false);
  const bad = [
    '10.0.0.0',
    '10.0.0.0/33',
    '10.0.0.0/30',
    '10.0.256.0/24',
    '010.0.0.0/24',
    '127.0.0.0/24',
    '224.0.0.0/24',
  ];
  expect(bad.filter((text) => Subnet.parse(text)?.usable)).toEqual([]);
});
