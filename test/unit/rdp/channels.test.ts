import { describe, expect, it } from 'vitest';
import { toUtf8 } from '../../../protocol/bytes/text.ts';
import { ClipboardChannel } from '../../../protocol/clipboard/clipboard-channel.ts';
import { DynamicChannels, dataPdus } from '../../../protocol/rdp/channels/dynamic-channels.ts';
import { chunksOf, StaticChannels } from '../../../protocol/rdp/channels/static-channels.ts';
import { connectInitial } from '../../../protocol/rdp/connection/conference.ts';
import { replay } from '../../support/recordings.ts';
import { sharedIsMissing } from '../../support/shared.ts';

const counting = (length) => Uint8Array.from({ length }, (_, i) => i * 7);
const hex = (bytes) => Buffer.from(bytes).toString('hex');

function recordingChannel(name, maxMessageBytes) {
  const events = [];
  const receive = (message) => events.push(message);
  return {
    name,
    maxMessageBytes,
    events,
    receive,
    activated() {},
    oversized: (length) => events.push(length),
  };
}

describe('static channels', () => {
  function open() {
    const channel = recordingChannel('test', 5000);
    const channels = new StaticChannels(new Map([[1004, channel]]), () => {});
    channels.activated();
    return {
      events: channel.events,
      feed: (chunks) => [...chunks].map((chunk) => channels.receive(1004, chunk)),
    };
  }

  it.skipIf(sharedIsMissing)("join the real server's chunks", () => {
    const channel = recordingChannel('cliprdr', 1 << 20);
    replay('clipboard', { staticChannels: [channel] });
    // A header, the length that it gives, and VirtualBox's four extra bytes.
    for (const message of channel.events)
      expect(message.length).toBe(12 + Buffer.from(message).readUInt32LE(4));
    expect(Math.max(...channel.events.map(({ length }) => length))).toBeGreaterThan(3200);
  });

  it.each([1, 1599, 1600, 1601, 3200, 5000])('carry %i bytes', (length) => {
    const { events, feed } = open();
    feed(chunksOf(counting(length)));
    expect(events).toEqual([counting(length)]);
  });

  it('show the protocol for the clipboard alone, as Windows needs for a paste of several chunks', () => {
    const clipboard = new ClipboardChannel();
    const request = connectInitial({ size: {} }, 0, [clipboard, recordingChannel('other')]);
    expect(Buffer.from(request.subarray(-24)).toString('hex')).toMatch(/^.{16}000020c0.{16}000000c0$/);
    const flags = [];
    new StaticChannels(new Map([[1004, clipboard]]), (_, chunk) => flags.push(chunk[4])).activated();
    clipboard.respond('text', counting(4000));
    expect(flags).toEqual([0x11, 0x10, 0x12]);
  });

  it('skip a message that is too long, or has lost its start or end, and go on', () => {
    const { events, feed } = open();
    const chunks = [...chunksOf(counting(4000))];
    feed([...chunksOf(counting(5001)), ...chunks.slice(1), ...chunks.slice(0, 2), ...chunks]);
    expect(events).toEqual([5001, counting(4000)]);
  });
});

describe('dynamic channels', () => {
  const TOUCH = 'Microsoft::Windows::RDS::Input';

  function open(name) {
    const [sent, events, senders] = [[], [], []];
    const opened = (send) => {
      const number = senders.push(send);
      return {
        receive: (message) => events.push([number, message]),
        closed: () => events.push([number, 'closed']),
      };
    };
    const channels = new DynamicChannels([{ name, maxMessageBytes: 100_000, opened }]);
    channels.activated((pdu) => sent.push(pdu));
    const offer = (id, offered) => channels.receive(Uint8Array.of(0x10, id, ...toUtf8(offered), 0));
    return { channels, offer, events, senders, take: () => sent.splice(0) };
  }

  it.each([
    [1, 1598],
    [1, 1599],
    [300, 70_000],
  ])('carry a message both ways on id %i, of %i bytes', (id, length) => {
    const { channels, events, senders, take } = open('echo');
    channels.receive(Uint8Array.of(...(id > 255 ? [0x11, id, id >> 8] : [0x10, id]), ...toUtf8('echo\0')));
    take();
    senders[0](counting(length));
    const pdus = take();
    expect(Math.max(...pdus.map((pdu) => pdu.length))).toBe(1600);
    for (const pdu of pdus) channels.receive(pdu);
    expect(events).toEqual([[1, counting(length)]]);
  });

  it('echo a close, and send nothing on that id afterwards', () => {
    const { channels, offer, events, senders, take } = open('echo');
    offer(7, 'echo');
    for (const pdu of dataPdus(7, counting(100_001))) channels.receive(pdu);
    channels.receive(Uint8Array.of(0x40, 7));
    senders[0](counting(3));
    expect(take().map(hex)).toEqual(['100700000000', '4007']);
    expect(events).toEqual([[1, 'closed']]);
  });

  it('leave no id taken by what VirtualBox offers at each activation', () => {
    const { channels, offer, events, take } = open(TOUCH);
    offer(1, 'UTCINFO');
    offer(2, TOUCH);
    offer(3, TOUCH);
    channels.receive(Uint8Array.of(0x30, 0, 9));
    expect(take().map(hex)).toEqual(['1001010000c0', '4001', '100200000000', '4002', '100300000000']);
    expect(events).toEqual([
      [1, 'closed'],
      [2, Uint8Array.of(9)],
    ]);
  });
});
