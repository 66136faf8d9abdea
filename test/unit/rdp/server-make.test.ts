import { expect, it } from 'vitest';
import { Reader } from '../../../protocol/bytes/reader.ts';
import { typedBlock } from '../../../protocol/rdp/connection/conference.ts';
import { Capability, readDemandActive } from '../../../protocol/rdp/session/capabilities.ts';
import { bytes, u32 } from '../../fuzz/targets/bytes.ts';

it.each([
  ['xrdp 0.9', 'b5e2', ['multifragment'], 'xrdp-0.9'],
  ['xrdp 0.10', 'b5e2', ['multifragment', 'largePointer'], 'xrdp'],
  ['xrdp without the fast path, of any version', 'b5e2', [], 'xrdp'],
  ['another server', '0000', ['multifragment'], undefined],
])('tells %s by its capabilities', (_, padding, names, make) => {
  const sets = [
    typedBlock(Capability.share, bytes('ea03', padding)),
    ...['bitmap', ...names].map((name) => typedBlock(Capability[name], new Uint8Array(24))),
  ];
  const demand = bytes(u32(1, 0, sets.length), ...sets);
  expect(readDemandActive(new Reader(demand, 'Demand Active')).make).toBe(make);
});
