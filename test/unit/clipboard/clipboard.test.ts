import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Fetches } from '../../../gateway/channels/clipboard/fetches.ts';
import { Offers } from '../../../gateway/channels/clipboard/offers.ts';
import { Writer } from '../../../protocol/bytes/writer.ts';
import { ClipboardChannel } from '../../../protocol/clipboard/clipboard-channel.ts';
import { dibToBmp, encodeDib } from '../../../protocol/clipboard/dib.ts';
import { decodeHtml, wrapHtml } from '../../../protocol/clipboard/html.ts';
import { MAX_CLIPBOARD_BYTES } from '../../../protocol/clipboard/messages.ts';
import { decodeText, encodeText } from '../../../protocol/clipboard/text.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { pack, unpack } from '../../../web/console/clipboard/contents.ts';
import { CopyKey } from '../../../web/console/clipboard/copy-key.ts';
import { LatestCopy } from '../../../web/console/clipboard/latest-copy.ts';
import { utf16 } from '../../support/media.ts';

const [READY, LIST, LIST_RESPONSE, REQUEST, RESPONSE, CAPABILITIES] = [1, 2, 3, 4, 5, 7];
const [OK, FAIL, ASCII] = [1, 2, 4];
const u32 = (value) => Buffer.from(new Writer().u32(value).finish());
const shortEntry = (id, name = Buffer.alloc(0)) => Buffer.concat([u32(id), name], 36);
const general = (flags) => Buffer.from(new Writer().u32(1).u16(1).u16(12).u32(2).u32(flags).finish());

function rig() {
  const channel = new ClipboardChannel();
  const lifetime = new Lifetime();
  const sent = [];
  const activate = () =>
    channel.activated((pdu) =>
      sent.push({ type: pdu[0], flags: pdu[2], body: Buffer.from(pdu.subarray(8)) }),
    );
  activate();
  const fetches = new Fetches(channel, lifetime);
  return {
    channel,
    lifetime,
    sent,
    activate,
    offers: new Offers(channel, fetches, lifetime),
    fetches,
    sentOf: (type) => sent.filter((pdu) => pdu.type === type),
    server(type, flags = 0, ...parts) {
      const body = Buffer.concat(parts);
      channel.receive(new Writer().u16(type).u16(flags).u32(body.length).bytes(body).finish());
    },
  };
}

afterEach(() => vi.useRealTimers());

describe('contents', () => {
  it('keep any text, with one kind of line end on each side', () => {
    const lines = fc.array(fc.string({ unit: 'grapheme' }));
    const property = fc.property(lines, fc.constantFrom('\n', '\r\n', '\r'), (texts, end) => {
      expect(Buffer.from(encodeText(texts.join(end)))).toEqual(utf16(texts.join('\r\n')));
      expect(decodeText(utf16(texts.join(end)))).toBe(texts.join('\n'));
    });
    fc.assert(property, { seed: 1 });
    expect(decodeText(encodeText('a\0b'))).toBe('ab');
    expect(decodeText(Buffer.concat([utf16('\ufeffa'), Buffer.from('junk!')]))).toBe('a');
  });

  it('count the offsets of HTML in bytes', () => {
    const wrapped = Buffer.from(wrapHtml(Buffer.from('<b>世界 😀</b>')));
    const offset = (name) => Number(new RegExp(`${name}:(\\d+)`).exec(wrapped)[1]);
    expect(wrapped.toString('utf8', offset('StartFragment'), offset('EndFragment'))).toBe('<b>世界 😀</b>');
    expect(decodeHtml(wrapped)).toMatch(/^<html>.*<b>世界 😀<\/b>.*<\/html>$/s);
  });

  it.each([
    ['bare', Buffer.from('<i>é</i>\0\0')],
    ['in UTF-16', utf16('\ufeff<i>é</i>')],
    [
      'as a fragment alone',
      Buffer.from('Version:1.0\nStartHTML:-1\nStartFragment:57\nEndFragment:66\n<i>é</i>!'),
    ],
    ['with useless offsets', Buffer.from('Version:1.0\nStartHTML:900\nEndHTML:999\n<i>é</i>')],
  ])('read HTML %s', (_, bytes) => expect(decodeHtml(bytes)).toBe('<i>é</i>'));

  it('lay an image over white, and find the pixels behind a palette or masks', () => {
    const dib = encodeDib({ width: 1, height: 2 }, [10, 20, 30, 255, 0, 0, 0, 0]);
    expect([...dib.subarray(40)]).toEqual([255, 255, 255, 0, 30, 20, 10, 0]);

    const header = (size, depth, compression, side = 1) =>
      Buffer.concat([size, side, side, 1 | (depth << 16), compression].map(u32), size);
    const pixelsAt = (...args) => Buffer.from(dibToBmp(header(...args))).readUInt32LE(10) - 14;
    expect([pixelsAt(40, 8, 0), pixelsAt(40, 32, 3), pixelsAt(124, 32, 3)]).toEqual([1064, 52, 124]);
    expect(() => pixelsAt(40, 8, 1, 30_000)).toThrow('too many');
  });
});

describe('with an ordinary RDP server', () => {
  it('long names are agreed on, and HTML is found by name and wrapped', async () => {
    const { channel, offers, sent, sentOf, server, lifetime } = rig();
    server(CAPABILITIES, 0, general(0x1e));
    server(READY);
    expect(sent.splice(0)).toMatchObject([{ type: CAPABILITIES, body: general(2) }, { type: LIST }]);

    server(
      LIST,
      0,
      u32(0xc0f0),
      utf16('HTML Format 2'),
      u32(0xc123),
      utf16('HTML Format'),
      u32(13),
      utf16(''),
    );
    expect(channel.guestFormats).toEqual(['text', 'html']);
    channel.request('html');
    expect(sent.at(-1).body).toEqual(u32(0xc123));

    offers.offer({ html: deflateSync('<p>') }, () => {});
    expect(sent.at(-1).body).toEqual(Buffer.concat([u32(0xc0f0), utf16('HTML Format')]));
    for (const id of [0xc0f0, 13]) server(REQUEST, 0, u32(id));
    await expect.poll(() => sentOf(RESPONSE).map(({ flags }) => flags)).toEqual([OK, FAIL]);
    expect(`${sentOf(RESPONSE)[0].body}`).toMatch(/^Version:0.9.*<p>.*\0$/s);
    lifetime.end();
  });

  it('short names are read in both encodings', () => {
    const { channel, server } = rig();
    server(CAPABILITIES, 0, general(0));
    server(LIST, ASCII, shortEntry(0xc001, Buffer.from('HTML Format')));
    expect(channel.guestFormats).toEqual(['html']);
    server(LIST, 0, shortEntry(8), shortEntry(0xc001, utf16('HTML Format')));
    expect(channel.guestFormats).toEqual(['html', 'image']);
  });
});

describe('with VirtualBox', () => {
  it('every paste is answered with success, whatever there is to give', async () => {
    const { offers, sentOf, server, lifetime } = rig();
    server(REQUEST, 0, u32(13));
    const image = deflateSync(Buffer.alloc(MAX_CLIPBOARD_BYTES + 1), { level: 1 });
    offers.offer({ text: deflateSync('ok'), html: Buffer.from('damaged'), image }, () => {});
    for (const id of [8, 0xc0f0, 999, 13]) server(REQUEST, 0, u32(id));
    const responses = () => sentOf(RESPONSE).map(({ flags, body }) => `${flags}:${body}`);
    await expect.poll(responses).toEqual(['1:', '1:', '1:', '1:', '1:ok']);
    lifetime.end();
  });

  it("an offer is repeated when it crosses the guest's, or its answer is lost in a resize", () => {
    vi.useFakeTimers();
    const { offers, sentOf, server, activate } = rig();
    const report = vi.fn();
    offers.offer({ text: deflateSync('a') }, report);
    server(LIST, 0, shortEntry(13));
    server(LIST_RESPONSE, OK);
    vi.advanceTimersByTime(1000);
    expect(sentOf(LIST)).toHaveLength(1);
    vi.advanceTimersByTime(100);
    activate();
    expect(sentOf(LIST)).toHaveLength(3);
    expect(report).not.toHaveBeenCalled();
    server(LIST_RESPONSE, OK);
    vi.runAllTimers();
    expect(report.mock.calls).toEqual([[true]]);

    offers.offer({ text: deflateSync('b') }, report);
    vi.runAllTimers();
    expect(report.mock.calls).toEqual([[true], [false]]);
  });

  it('fetches go one by one, and a failure that trails an answer is not taken for the next', async () => {
    vi.useFakeTimers();
    const { channel, fetches, sentOf, server, lifetime } = rig();
    server(LIST, 0, shortEntry(13), shortEntry(8));
    const formats = ['text', 'image', 'html', 'text', 'text', 'text'];
    const results = Promise.all(formats.map((format) => fetches.fetch(format, lifetime)));
    expect(sentOf(REQUEST)).toHaveLength(1);
    server(RESPONSE, OK, Buffer.of(1));
    vi.advanceTimersByTime(5000);
    server(RESPONSE, FAIL);
    server(RESPONSE, OK, Buffer.of(2));
    vi.advanceTimersByTime(7000);
    server(RESPONSE, FAIL);
    channel.oversized();
    vi.runAllTimers();
    expect((await results).map(String)).toEqual(['1', '2', 'refused', 'refused', 'too-large', 'no-answer']);
  });
});

describe('the copy that a paste gets', () => {
  const steps = {
    'paste A': (latest) => latest.pasted('A'),
    'paste B': (latest) => latest.pasted('B'),
    'copy in guest': (latest) => [latest.input(0), latest.copied('guest', 100)],
    'guest copies by itself': (latest) => latest.copied('guest', 60_000),
    'other viewer copies': (latest) => latest.copied('other', 0),
    'fetch A': (latest) => latest.sawLocally('A'),
    send: (latest) => [latest.sent(), latest.copied('you', 0)],
    'send fails': (latest) => [latest.sent(), latest.failed()],
    leave: (latest) => latest.left(),
  };
  it.each([
    ['local', ['paste A']],
    ['guest', ['paste A', 'paste A']],
    ['guest', ['copy in guest', 'paste A']],
    ['local', ['guest copies by itself', 'paste A']],
    ['local', ['copy in guest', 'leave', 'paste A']],
    ['guest', ['paste A', 'copy in guest', 'leave', 'paste A']],
    ['local', ['paste A', 'copy in guest', 'paste B']],
    ['guest', ['copy in guest', 'fetch A', 'leave', 'paste A']],
    ['local', ['paste A', 'other viewer copies', 'paste A']],
    ['guest', ['paste A', 'leave', 'copy in guest', 'paste B']],
    ['guest', ['leave', 'send', 'paste A']],
    ['guest', ['paste A', 'leave', 'send', 'paste B']],
    ['guest', ['other viewer copies', 'send', 'paste A']],
    ['sent', ['send', 'leave', 'paste A']],
    ['guest', ['send', 'leave', 'paste A', 'leave', 'paste A']],
    ['local', ['send', 'paste A', 'paste B']],
    ['local', ['send', 'other viewer copies', 'paste A']],
    ['local', ['send fails', 'paste A']],
  ])('%s after %j', (source, names) => {
    const latest = new LatestCopy();
    expect(names.map((name) => steps[name](latest)).at(-1)).toBe(source);
  });
});

describe('whether a copy in the guest answers Ctrl+C', () => {
  const steps = {
    'Ctrl+C': (key) => key.pressed(0),
    'move on': (key) => key.movedOn(),
    copy: (key) => key.claims(100),
    'late copy': (key) => key.claims(2001),
  };
  it.each([
    [false, ['copy']],
    [true, ['Ctrl+C', 'copy']],
    [false, ['Ctrl+C', 'late copy']],
    [true, ['Ctrl+C', 'move on', 'copy']],
    [true, ['Ctrl+C', 'copy', 'copy']],
    [false, ['Ctrl+C', 'copy', 'move on', 'copy']],
    [true, ['Ctrl+C', 'copy', 'move on', 'Ctrl+C', 'move on', 'copy']],
  ])('%s after %j', (answers, names) => {
    const key = new CopyKey();
    expect(names.map((name) => steps[name](key)).at(-1)).toBe(answers);
  });
});

describe("the page's packing", () => {
  afterEach(() => vi.unstubAllGlobals());

  it('leaves out an unreadable image beside text, and refuses one alone', async () => {
    vi.stubGlobal('createImageBitmap', () => Promise.reject(new Error('no decoder')));
    const image = new Blob(['<svg/>']);
    const packed = await pack({ text: 'cells', image });
    expect(packed.image).toBeUndefined();
    expect(await unpack('text', packed.text)).toEqual({ text: 'cells' });
    await expect(pack({ image })).rejects.toThrow('cannot be read');
  });

  it('stops inflating at the limit', async () => {
    const bomb = deflateSync(Buffer.alloc(MAX_CLIPBOARD_BYTES + 1));
    await expect(unpack('text', bomb)).rejects.toThrow("the clipboard's limit");
  });
});
