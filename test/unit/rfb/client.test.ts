import { describe, expect, it } from 'vitest';
import { des } from '../../../gateway/sources/vnc/vnc-socket.ts';
import { SCANCODES } from '../../../protocol/keyboard/scancodes.ts';
import { RfbClient } from '../../../protocol/rfb/client.ts';
import { rgb } from '../../../protocol/screen/framebuffer.ts';

const hexOf = (text) => Buffer.from(text).toString('hex');
const INIT = `0004 0002 ${'00'.repeat(16)} 00000007 ${hexOf('VBoxVNC')}`;
const OPENING = `${hexOf('RFB 003.008\n')} 0101 00000000 ${INIT}`;

/** A client that has been fed this, a byte at a time. */
function clientAfter(opening) {
  const seen = { sent: [], pointers: [], opened: false };
  seen.client = new RfbClient(
    { password: '', des },
    {
      send: (bytes) => seen.sent.push(hexOf(bytes)),
      opened: () => Object.assign(seen, { opened: true }),
      resized: (screen) => Object.assign(seen, { screen }),
      damaged() {},
      pointerChanged: (shape) => seen.pointers.push(shape),
    },
  );
  seen.feed = (hex) => {
    for (const byte of Buffer.from(hex.replaceAll(' ', ''), 'hex')) seen.client.receive(Uint8Array.of(byte));
  };
  seen.feed(opening);
  return seen;
}

describe('the VNC handshake', () => {
  it.each([
    ['003.003', '00000001', '003.003'],
    ['003.007', '021301', '003.007'],
    ['003.889', `0102 ${'00'.repeat(16)} 00000000`, '003.008'],
  ])('opens with version %s', (offered, security, chosen) => {
    const { sent, opened } = clientAfter(`${hexOf(`RFB ${offered}\n`)} ${security} ${INIT}`);
    expect([sent[0], opened]).toEqual([hexOf(`RFB ${chosen}\n`), true]);
  });

  it.each([
    ['not-vnc', hexOf('SSH-2.0-OpenSSH')],
    ['turned-away', `${hexOf('RFB 003.008\n')} 00 00000002 6e6f`],
    ['security-unsupported', `${hexOf('RFB 003.008\n')} 0113`],
    ['password-refused', `${hexOf('RFB 003.008\n')} 0102 ${'00'.repeat(16)} 00000001`],
  ])('ends in %s', (reason, opening) => {
    expect(() => clientAfter(opening)).toThrow(expect.objectContaining({ reason }));
  });
});

describe('a VNC update', () => {
  it('draws Hextile, raw pixels and copies, past messages that it has no use for', () => {
    const { feed, screen } = clientAfter(OPENING);
    feed('02  03 000000 00000002 6869');
    feed('0000 0003  0000 0000 0004 0002 00000005 0e 01010100 02020200 01 10 00');
    feed('0000 0000 0001 0001 00000000 03040500  0002 0001 0002 0001 00000001 0000 0000');
    const [back, front, raw] = [rgb(1, 1, 1), rgb(2, 2, 2), rgb(3, 4, 5)];
    expect([...screen.pixels]).toEqual([raw, front, back, back, back, back, raw, front]);
  });

  it('brings a cursor, and a size after which the whole screen is asked for', () => {
    const seen = clientAfter(OPENING);
    seen.feed('0000 0002  0001 0000 0002 0001 ffffff11 01020300 04050600 80  0000 0000 0008 0006 ffffff21');
    expect(seen.pointers).toEqual([
      { width: 2, height: 1, hotspot: { x: 1, y: 0 }, rgba: Uint8Array.of(1, 2, 3, 255, 4, 5, 6, 0) },
    ]);
    expect([seen.screen.width, seen.sent.at(-1)]).toEqual([8, '03000000000000080006']);
  });

  it.each([
    ['0003 0000 0002 0001 00000000', 'off the screen'],
    ['0000 0000 0002 0001 00000001 0003 0000', 'comes from off the screen'],
    ['0000 0000 0004 0002 00000005 08 01 30 10', 'leaves its tile'],
    ['0000 0000 ffff ffff ffffff21', 'outside 1 to 8192'],
    ['0000 0000 ffff ffff ffffff11', 'pixels a side'],
    ['0000 0000 0001 0001 00000007', 'encoding 7'],
  ])('refuses %s', (rectangle, problem) => {
    expect(() => clientAfter(`${OPENING} 0000 0001 ${rectangle}`)).toThrow(problem);
  });
});

describe('keys for a server that takes only keysyms', () => {
  function keysymsOf(...steps) {
    const { client, sent } = clientAfter(OPENING);
    sent.length = 0;
    for (const step of steps) client.input.key(SCANCODES[step.slice(1)], step[0] === '+');
    return sent.map((message) => `${message[3] === '1' ? '+' : '-'}${message.slice(-4)}`).join(' ');
  }

  it('are those of a US keyboard, with real modifiers, and come up as they went down', () => {
    expect(keysymsOf('+ShiftLeft', '+Digit2', '-ShiftLeft', '-Digit2')).toBe('+ffe1 +0040 -ffe1 -0040');
    expect(keysymsOf('+MetaLeft', '+KeyZ', '+Backquote', '+IntlYen')).toBe('+ffeb +007a +0060');
  });

  it("leave out Pause's second code, which is Num Lock's", () => {
    expect(keysymsOf('+Pause', '+NumLock', '-Pause', '-NumLock', '+NumLock')).toBe('+ff13 -ff13 +ff7f');
  });
});
