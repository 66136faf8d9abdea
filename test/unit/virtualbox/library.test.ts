import { packTar } from 'modern-tar';
import { describe, expect, it } from 'vitest';
import { checkIso } from '../../../gateway/virtualbox/library/iso.ts';
import { readOva } from '../../../gateway/virtualbox/library/ova.ts';
import { problemWithGroup, problemWithName } from '../../../protocol/virtualbox/names.ts';

const fileOf = (content) => {
  const bytes = Buffer.from(content);
  return {
    name: 'given',
    bytes: bytes.length,
    read: async (start, length) => bytes.subarray(start, start + length),
  };
};

function iso(sectors) {
  const bytes = Buffer.alloc(sectors * 2048);
  bytes.write('\x01CD001', 0x8000, 'latin1');
  bytes.writeUInt32LE(sectors, 0x8000 + 80);
  bytes.writeUInt16LE(2048, 0x8000 + 128);
  return bytes;
}

const ovf = (settings = '', href = 'disk.vmdk') => `<?xml version="1.0"?>
<Envelope xmlns:ovf="o" xmlns:rasd="r" xmlns:vbox="v">
  <References><File ovf:id="f" ovf:href="${href}"/></References>
  <DiskSection><Disk ovf:diskId="d" ovf:capacity="8" ovf:capacityAllocationUnits="byte * 2^30" vbox:uuid="1"/></DiskSection>
  <VirtualSystem ovf:id="../B&#252;ro">
    <Item><rasd:ResourceType>4</rasd:ResourceType><rasd:AllocationUnits>GigaBytes</rasd:AllocationUnits><rasd:VirtualQuantity>2</rasd:VirtualQuantity></Item>
    <Item><rasd:ResourceType>17</rasd:ResourceType><rasd:HostResource>ovf:/disk/d</rasd:HostResource></Item>
    <vbox:Machine snapshotFolder="Snapshots">${settings}</vbox:Machine>
  </VirtualSystem>
</Envelope>`;

const tar = (files) =>
  packTar(
    Object.entries(files).map(([name, text]) => ({
      header: { name, size: Buffer.from(text).length },
      body: Buffer.from(text),
    })),
  );
const ova = (descriptor) => tar({ 'a.ovf': descriptor, 'disk.vmdk': 'x'.repeat(5000) });
const read = async (archive) => readOva(fileOf(await archive));

describe('an ISO image', () => {
  it('passes when whole, also with padding', async () => {
    await expect(checkIso(fileOf(iso(20)))).resolves.toBeUndefined();
    await expect(checkIso(fileOf(Buffer.concat([iso(20), Buffer.alloc(9)])))).resolves.toBeUndefined();
  });

  it.each([
    ['', 'it is empty'],
    ['\n<!DOCTYPE html>', 'it is a web page'],
    ['PK\x03\x04', 'it is a ZIP archive'],
    [iso(40).subarray(0, -1), 'it has 81919 bytes, and needs at least 81920'],
    [iso(40).subarray(0, 9000), 'no file system'],
    [iso(20).fill('--iprt-iso-maker-file-marker ', 0, 100), 'is not an ISO image'],
  ])('is refused with its cause: %#', (content, cause) =>
    expect(checkIso(fileOf(content))).rejects.toThrow(cause),
  );
});

describe('an appliance', () => {
  it.each([
    ['UTF-8', ovf()],
    ['a byte-order mark and CRLF', `\uFEFF${ovf().replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\uFEFF${ovf()}`, 'utf16le')],
  ])('is described from %s', async (_, descriptor) => {
    expect(await read(ova(descriptor))).toMatchObject({
      hostAccess: [],
      systems: [{ name: 'Büro', memoryMb: 2048, disksMb: [8192] }],
    });
  });

  it('finds a disk with a long name', async () => {
    const name = `${'long'.repeat(40)}.vmdk`;
    expect((await read(tar({ 'a.ovf': ovf('', name), [name]: 'x' }))).systems).toHaveLength(1);
  });

  it.each([
    ['it is empty', async () => ''],
    ['it is an XML file', async () => ovf()],
    ['it is no tar archive', async () => iso(20)],
    ['is cut short', async () => (await ova(ovf())).subarray(0, 4000)],
    ['it lacks its file disk.vmdk', () => tar({ 'a.ovf': ovf() })],
    ['its first file is no .ovf', () => tar({ 'disk.vmdk': 'x', 'a.ovf': ovf() })],
    ['its .ovf cannot be read', () => ova(ovf().slice(0, -20))],
    ['its .ovf cannot be read', () => ova(ovf().replace('?>', '?><!DOCTYPE a [<!ENTITY b "c">]>'))],
    ['a file outside itself', () => ova(ovf('', '../disk.vmdk'))],
  ])('is refused: %s', (cause, make) => expect(read(make())).rejects.toThrow(cause));

  it.each([
    ['<SharedFolder hostPath="/home"/>', 'the shared folder /home'],
    ['<SharedFolder hostPath="/home" vbox:hostPath=""/>', 'the shared folder /home'],
    ['<Adapter tracefile="trace"/>', 'the path trace'],
    [
      '<Port hostMode="RawFile" path="/d/serial/0123456789ab-com1"/>',
      'a serial or parallel port at /d/serial/0123456789ab-com1',
    ],
    ['<NVRAM path="../other/other.nvram"/>', 'the path ../other/other.nvram'],
    ['<RemoteDisplay authLibrary="mine"/>', 'the path mine'],
    ['<Property name="Security/ServerPrivateKey" value="/key"/>', 'the file /key'],
    ['<ExtraDataItem name="VBoxInternal/x" value="y"/>', 'the extra data VBoxInternal/x'],
    ['<Forwarding hostport="22"/>', "the host's port 22"],
    ['<Adapter enabled="true"><BridgedInterface name="eth0"/></Adapter>', "the host's interface eth0"],
    [
      '<Adapter enabled="true"><HostOnlyInterface name="vboxnet0"/></Adapter>',
      "the host's interface vboxnet0",
    ],
    [
      '<Adapter enabled="true"><InternalNetwork name="HostInterfaceNetworking-eth0"/></Adapter>',
      "the host's interface HostInterfaceNetworking-eth0",
    ],
    ['<AttachedDevice type="HardDisk"><Image uuid="{2}"/></AttachedDevice>', "the host's disk {2}"],
  ])('is seen to reach into the host by %s', async (settings, words) => {
    expect((await read(ova(ovf(settings)))).hostAccess).toEqual([words]);
  });

  it.each([
    ['VM Network', ["the host's interface, for the network VM Network"]],
    ['nat', []],
  ])("without VirtualBox's settings is bridged unless it says otherwise: %s", async (network, hostAccess) => {
    const adapter = `<Item><rasd:Connection>${network}</rasd:Connection><rasd:ResourceType>10</rasd:ResourceType></Item>`;
    const descriptor = ovf().replace(/<vbox:Machine.*/, `${adapter}<Machine/>`);
    expect(await read(ova(descriptor))).toMatchObject({ hostAccess });
  });

  it.each([
    ['seed.iso', '', true],
    ['boot.img.gz', 'gzip', true],
    ['seed.iso.vmdk', 'gzip', true],
    ['disk.vmdk.gz', 'gzip', false],
    ['vm.nvram', '', false],
  ])(
    'is seen to reach into the host by a disc image, and not by a disk: %s',
    async (href, packing, isDisc) => {
      const descriptor = ovf('', href).replace('<File ', `<File ovf:compression="${packing}" `);
      expect((await read(tar({ 'a.ovf': descriptor, [href]: 'x' }))).hostAccess).toEqual(
        isDisc ? [`any file that its image ${href} may name`] : [],
      );
    },
  );

  it('may have what any VM of a gateway has', async () => {
    const settings = `<ExtraDataItem name="GUI/Scale" value="1"/><NVRAM path="a.nvram"/><CPU profile="host"/>
      <Port hostMode="HostPipe" server="true" path="/d/serial/0123456789ab-com1"/>
      <Property name="Security/ServerCertificate" value="/a/VRDEAutoGeneratedCert.pem"/>
      <Adapter enabled="true"><DisabledModes><BridgedInterface name="eth0"/></DisabledModes><NAT/></Adapter>
      <AttachedDevice type="HardDisk"><Image uuid="{1}"/></AttachedDevice>`;
    expect((await read(ova(ovf(settings)))).hostAccess).toEqual([]);
  });
});

it("a VM's name is never a path, an option or an id", () => {
  const refused = [
    '',
    ' a',
    '../x',
    'a\\b',
    '--help',
    '.a',
    'a\nb',
    'x'.repeat(81),
    '名'.repeat(70),
    '\uD800',
    crypto.randomUUID(),
  ];
  expect(refused.filter((name) => !problemWithName(name))).toEqual([]);
  expect(['Büro "2" $HOME', 'a-b.c', '名前 😀'].filter(problemWithName)).toEqual([]);
  expect(
    ['/', '/Lab/Web 2', 'Lab', '/Lab/', '/Lab/..', '/A,/B', '/@uploads', '/@Exports/a'].filter(
      (path) => !problemWithGroup(path),
    ),
  ).toEqual(['/', '/Lab/Web 2']);
});
