import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeOutput } from '../../../gateway/virtualbox/computer/encoding.ts';
import { parseVmList } from '../../../gateway/virtualbox/vboxmanage/lists.ts';
import { parseMachineReadable } from '../../../gateway/virtualbox/vboxmanage/machine-readable.ts';
import { parseSnapshots } from '../../../gateway/virtualbox/vboxmanage/snapshot-list.ts';
import { readDetails, readVmInfo } from '../../../gateway/virtualbox/vboxmanage/vm-info.ts';
import { sharedIsMissing, sharedPath } from '../../support/shared.ts';

const loopbackVrde = { address: '127.0.0.1', authentication: 'null' };
const emptyDrive = { id: 'IDE-1-0', medium: undefined };

const EXPECTED = {
  '5.0-macos-running': { state: 'running', memoryMb: 2048, cpus: 2, vrde: undefined, drives: [] },
  '5.1-macos-saved-vrdp': {
    name: 'go-virtualbox',
    state: 'saved',
    vrde: { ...loopbackVrde, port: -1, ports: '5914', module: 'vrdp' },
  },
  '5.2-linux-vnc-snapshot': {
    state: 'poweroff',
    vrde: { ...loopbackVrde, port: -1, ports: '5947', module: 'vnc' },
    drives: [],
  },
  '5.x-live-port-middle': { vrde: { ...loopbackVrde, port: 5908, module: 'vrdp' } },
  '6.0-linux-running-tail': { vrde: undefined, usb: { controllers: [], remoteFilter: false } },
  '6.1-windows-running-head': {
    name: 'minikube',
    state: 'running',
    osType: 'Linux 2.6 / 3.x / 4.x (64-bit)',
    memoryMb: 2200,
  },
  '7.0-linux-description': {
    state: 'poweroff',
    description: 'name1=value1\nname2=value2',
    drives: [emptyDrive],
    usb: { controllers: ['ohci', 'ehci'] },
  },
  '7.2-windows-poweroff': {
    name: 'CCSEP-Final',
    groups: ['/'],
    monitors: 1,
    drives: [emptyDrive],
    serialPorts: [],
  },
};

describe.skipIf(sharedIsMissing).each(['\n', '\r\n'])('published VBoxManage output, with %j', (lineEnd) => {
  const read = (name) => {
    const text = readFileSync(sharedPath('virtualbox', 'samples', `${name}.txt`), 'utf8');
    return decodeOutput(Buffer.from(text.replaceAll('\n', lineEnd)));
  };

  it('is all covered here', () => {
    const files = readdirSync(sharedPath('virtualbox', 'samples'));
    expect(files.flatMap((file) => /^showvminfo-(.*)\.txt$/.exec(file)?.[1] ?? []).sort()).toEqual(
      Object.keys(EXPECTED),
    );
  });

  it.each(Object.entries(EXPECTED))('showvminfo %s', (name, expected) => {
    const values = parseMachineReadable(read(`showvminfo-${name}`));
    expect({ vrde: undefined, ...readVmInfo('id', values), ...readDetails(values) }).toMatchObject(expected);
  });

  it('list vms', () => {
    const entries = parseVmList(read('list-vms-5.0-macos'));
    expect(entries).toHaveLength(10);
    expect(entries[0]).toEqual({ id: 'd4d92435-7863-43ab-9a4a-1b24654abcd8', name: 'boot2docker-vm' });
    const last = parseMachineReadable(read('showvminfo-5.0-macos-running'));
    expect(entries[9]).toEqual({ id: last.get('UUID'), name: last.get('name') });
  });

  it('snapshot list', () => {
    const snapshots = parseSnapshots(read('snapshot-list-tree'));
    const parents = snapshots.map(({ parent }) => snapshots.findIndex(({ id }) => id === parent));
    expect(parents).toEqual([-1, 0, 1, 2, 2, 1, 0, 6, 0, 8, 8]);
    expect(snapshots.filter(({ current }) => current)).toMatchObject([{ name: 'Snapshot-Export' }]);
    expect(snapshots.filter(({ name }) => name === 'Snapshot 2')).toHaveLength(2);
  });
});
