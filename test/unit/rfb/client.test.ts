import { describe, expect, it } from 'vitest';
import { des } from '../../../gateway/sources/vnc/vnc-socket.ts';
import { SCANCODES } from '../../../protocol/keyboard/scancodes.ts';
import { RfbClient } from '../../../protocol/rfb/client.ts';
import { rgb } from '../../../protocol/screen/framebuffer.ts';

const hexOf = (text) => Buffer.from(text).toString('hex');
const textOf = (text) => `${text.length.toString(16).padStart(8, '0')} ${hexOf(text)}`;
const RED_FIRST = '20180001 00ff00ff00ff 000810 000000';
const initOf = ({ format = RED_FIRST, name = 'desk' } = {}) => `0004 0002 ${format} ${textOf(name)}`;
const INIT = initOf();
const openingOf = (server) => `${hexOf('RFB 003.008\n')} 0101 00000000 ${initOf(server)}`;
const OPENING = openingOf();
const CHALLENGE = `${hexOf('RFB 003.008\n')} 0102 ${'00'.repeat(16)}`;

/** A client that has been fed this, a byte at a time. */
function clientAfter(opening, options = { password: '' }) {
  const seen = { sent: [], pointers: [], opened: false };
  seen.client = new RfbClient(
    { ...options, des },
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
    ['003.016', '00000001', '003.003'],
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
    ['password-refused', `${hexOf('RFB 003.003\n')} 00000002 ${'00'.repeat(16)} 00000001`],
    ['password-refused', `${CHALLENGE} 00000001 ${textOf('password check failed!')}`],
    ['turned-away', `${CHALLENGE} 00000001 ${textOf('No password configured for VNC Auth')}`],
    ['turned-away', `${CHALLENGE} 00000001 ${textOf('Too many authentication failures')}`],
    ['turned-away', `${CHALLENGE} 00000002`],
  ])('ends in %s', (reason, opening) => {
    expect(() => clientAfter(opening)).toThrow(expect.objectContaining({ reason }));
  });

  it('tries no password that it was not given', () => {
    expect(() => clientAfter(CHALLENGE, {})).toThrow(expect.objectContaining({ reason: 'password-wanted' }));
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
    ['blue first', '20180001 00ff00ff00ff 100800 000000', '0084ff00'],
    ['big-endian', '20180101 00ff00ff00ff 100800 000000', '00ff8400'],
    ['16 bits', '10100001 001f001f001f 0a0500 000000', '007e'],
    ['16 bits, big-endian', '10100101 001f001f001f 0a0500 000000', '7e00'],
    ['a colour map', '08080000 000000000000 000000 000000', '07'],
  ])("keeps a server's own pixel format, which it may send whatever is asked: %s", (_, format, pixel) => {
    const { feed, screen, sent } = clientAfter(openingOf({ format }));
    expect(sent.join()).toContain(`00000000${format.replaceAll(' ', '')}`);
    feed('01 00 0007 0001 ffff 8484 0000');
    feed(`0000 0002  0000 0000 0001 0001 00000000 ${pixel}  0001 0000 0001 0001 00000005 02 ${pixel}`);
    expect([...screen.pixels.subarray(0, 2)]).toEqual([rgb(255, 132, 0), rgb(255, 132, 0)]);
  });

  it('draws what is on the screen of rectangles that leave it, up to the last one', () => {
    const { feed, screen } = clientAfter(OPENING);
    feed('03 000000 fffffffc 00000000  0000 ffff');
    feed('0002 0000 0004 0003 00000005 0e 01010100 02020200 01 11 ff');
    feed('0003 0000 0002 0001 00000000 03030300 04040400  0000 0001 0003 0002 00000001 0003 0000');
    feed('0000 0000 0000 0000 ffffff20  02');
    expect([...screen.pixels].map((pixel) => pixel & 0xff)).toEqual([0, 0, 1, 3, 3, 0, 1, 2]);
  });

  it('does not start over at a size that it already has', () => {
    const seen = clientAfter(OPENING);
    seen.feed('0000 0001  0000 0000 0004 0002 ffffff21');
    expect(seen.sent.at(-1)).toBe('03010000000000040002');
  });

  it.each([
    ['0000', true],
    ['0002', false],
  ])('at x %s after the first picture shows whether the server answers pings', (x, answers) => {
    const { feed, client } = clientAfter(OPENING);
    feed('0000 0001  0000 0000 0001 0001 00000000 01010100');
    expect(client.answersPings).toBe(false);
    feed(`0000 0001  ${x} 0000 0001 0001 00000000 01010100`);
    expect(client.answersPings).toBe(answers);
  });

  it.each([
    ['0000 0000 ffff ffff ffffff21', 'outside 1 to 8192'],
    ['0000 0000 ffff ffff ffffff11', 'pixels a side'],
    ['0000 0000 0001 0001 00000007', 'encoding 7'],
  ])('refuses %s', (rectangle, problem) => {
    expect(() => clientAfter(`${OPENING} 0000 0001 ${rectangle}`)).toThrow(problem);
  });
});

describe('keys for a server that takes only keysyms', () => {
  /** A step is a press or a release, and then what the key means. */
  function keysymsAt(name, ...steps) {
    const { client, sent } = clientAfter(openingOf({ name }));
    sent.length = 0;
    for (const step of steps) {
      const [key, meaning] = step.slice(1).split('=');
      client.input.key(SCANCODES[key], step[0] === '+', meaning);
    }
    return sent.map((message) => `${message[3] === '1' ? '+' : '-'}${message.slice(-4)}`).join(' ');
  }
  const keysymsOf = (...steps) => keysymsAt('VBoxVNC', ...steps);

  it('are for VirtualBox those of a US keyboard, and come up as they went down', () => {
    expect(keysymsOf('+ShiftLeft', '+Digit2="', '-ShiftLeft', '-Digit2')).toBe('+ffe1 +0040 -ffe1 -0040');
    expect(keysymsOf('+MetaLeft', '+KeyZ=y', '+Backquote', '+IntlYen', '+CapsLock')).toBe(
      '+ffeb +007a +0060 +ffe5',
    );
  });

  it('are for others what they mean, except in a shortcut', () => {
    expect(keysymsAt('desk', '+KeyC=с', '-KeyC', '+Equal=Dead', '+NumpadDecimal=,')).toBe(
      '+06d3 -06d3 +002c',
    );
    expect(keysymsAt('desk', '+CapsLock', '+KeyB=B', '+Numpad7')).toBe('+0042 +0037');
    expect(keysymsAt('desk', '+ControlLeft', '+KeyC=с', '+KeyY=z')).toBe('+ffe3 +0063 +007a');
  });

  it("leave out Pause's second code, which is Num Lock's", () => {
    expect(keysymsOf('+Pause', '+NumLock', '-Pause', '-NumLock', '+NumLock')).toBe('+ff13 -ff13 +ff7f');
  });
});
