import { DisplayControl } from '../../../protocol/rdp/channels/display-control.ts';
import { DynamicChannels } from '../../../protocol/rdp/channels/dynamic-channels.ts';
import { readSendDataIndication } from '../../../protocol/rdp/connection/mcs.ts';
import { Transport } from '../../../protocol/rdp/connection/transport.ts';
import { SessionCipher } from '../../../protocol/rdp/security/standard-security.ts';
import { Session } from '../../../protocol/rdp/session/session.ts';
import { readRecording } from '../../support/recordings.ts';
import { sharedIsMissing } from '../../support/shared.ts';
import { bytes, ignore, route, u16, u32 } from './bytes.ts';
import { indication, platform, refusals, screenWatcher } from './rdp-connection.ts';

const [IO, DYNAMIC] = [1003, 1004];
const Way = { share: 0, update: 1, chunk: 2, bitmap: 3, fastPath: 4 };

export const demandActive = (width, height, depth = 24) =>
  bytes([Way.share], u16(0x11, 0), u32(1), u16(0, 0), u32(1), u16(2, 18, depth, 1, 1, 1, width, height, 0));
export const update = (code, ...body) => bytes([Way.update, code], ...body);
const bitmap = (depth, flags, data) => bytes([Way.bitmap], u16(1, 1, 4, 2, 4, 2, depth, flags), data);
const chunk = (...parts) => bytes([Way.chunk], u32(bytes(...parts).length, 3), ...parts);

/** Lengths and signatures are made here, so that a changed message still reaches the parser behind them. */
function play(input, allow, encrypted) {
  const cipherOf = (end) => new SessionCipher(end, new Uint8Array(32), new Uint8Array(32), platform);
  const server = encrypted ? cipherOf('server') : undefined;
  const transport = Object.assign(new Transport(1002, IO, !encrypted, ignore), {
    cipher: server && cipherOf('client'),
  });
  const screen = screenWatcher(allow);
  const session = new Session(
    transport,
    new Map([[DYNAMIC, new DynamicChannels([new DisplayControl()])]]),
    screen,
  );

  const slow = (id, data) => indication(id, server ? bytes('08000000', server.seal(data)) : data);
  const fast = (data) => (server ? bytes('8000', server.seal(data)) : bytes('0000', data));
  const sized = (header, body) => fast(bytes(header, u16(body.length), body));
  const ways = [
    (pdu) => slow(IO, bytes(u16(2 + pdu.length), pdu)),
    (body) => sized(body.subarray(0, 1), body.subarray(1)),
    (data) => slow(DYNAMIC, data),
    (tile) => sized([1], bytes(u16(1, 1), tile.subarray(0, 16), u16(tile.length - 16), tile.subarray(16))),
    fast,
  ];
  for (const message of input) {
    session.receive(route(message, ways));
    screen.look();
  }
}

const RUNS = '81 010203 21 f9 fd fe 41 aa c1 040506 00 01';
const pointer = (depth, planeBytes) =>
  bytes(u16(depth, 1, 0, 0, 2, 2, 4, planeBytes), Buffer.alloc(planeBytes + 4, 0x9c));

const builtSeeds = () =>
  [
    [bitmap(24, 0, Buffer.alloc(24, 7)), bitmap(24, 0x401, '81 010203 21 fd fe 62 040506 02')],
    [bitmap(16, 1, '0000000000000000 e2 0102 0304 f3 0200 0506 c2 0708'), bitmap(15, 0x401, 'd0 07 0102 55')],
    [bytes([Way.bitmap], u16(0, 0, 31, 1, 32, 2, 24, 0x401), RUNS)],
    [update(2, u16(2, 0), u32(2), '010203 040506'), bitmap(8, 0x401, 'f4 0400 00010001 04')],
    [
      bitmap(32, 0x401, `30 ${'40 01020304 13 05 '.repeat(3)}`),
      bitmap(32, 0x401, bytes([0], Buffer.alloc(33))),
    ],
    [
      update(
        0,
        u16(3),
        '0d 0a 7f 0f',
        u16(0, 0, 9, 9, 1, 1, 8, 8),
        '010203 15 03 f0 01010101 0101 03 faff 00000000',
      ),
    ],
    [update(11, pointer(1, 4)), update(11, pointer(32, 16)), update(10, u16(1)), update(5), update(6)],
    [update(9, pointer(24, 12).subarray(2)), update(12, u16(16, 2, 0, 0, 1, 1), u32(0, 2), 'ffff')],
    [update(0x20, '0100'), update(0x30, '090a'), update(0x10, '00'), bytes([Way.fastPath], '85 00 0000')],
    [
      chunk('50 00 0200'),
      chunk('10 01', Buffer.from(`${new DisplayControl().name}\0`)),
      chunk('20 01 04 0102'),
    ].concat([chunk('30 01 0304'), chunk('40 01'), chunk('10 02', Buffer.from('UTCINFO\0'))]),
  ].map((messages) => [demandActive(64, 48), ...messages]);

/** A few of each size of what the real server sent after the logon. */
function recordedSeed(name) {
  const sizes = new Set();
  const packets = readRecording(name).flatMap(({ server }) => server ?? []);
  const messages = packets.flatMap((packet) => {
    if (packet.length > 6000 || (packet[0] === 3 && packet[7] !== 0x68)) return [];
    if (packet[0] !== 3) return bytes([Way.fastPath], packet.subarray(packet[1] & 0x80 ? 3 : 2));
    const { data } = readSendDataIndication(packet);
    const pdu = Buffer.from(data[0] === 0 && data[1] === 0 ? data.subarray(4) : data);
    return pdu.readUInt16LE() === pdu.length ? bytes([Way.share], pdu.subarray(2)) : [];
  });
  return messages.filter(({ length }) => sizes.size < sizes.add(length >> 3).size).slice(0, 12);
}

export const rdpSessionTargets = {
  'rdp-session': {
    refusals,
    seededRuns: 600,
    seeds: builtSeeds,
    run: (input, allow) => play(input, allow, false),
  },
  'rdp-encrypted': { refusals, seeds: builtSeeds, run: (input, allow) => play(input, allow, true) },
  'rdp-recorded': {
    refusals,
    unavailable: sharedIsMissing,
    seededRuns: 80,
    seeds: () => ['display', 'depth-16', 'pointers-and-input'].map(recordedSeed),
    run: (input, allow) => play(input, allow, false),
  },
};
