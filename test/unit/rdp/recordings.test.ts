import { describe, expect, it } from 'vitest';
import { BLACK } from '../../../protocol/screen/framebuffer.ts';
import { Button } from '../../../protocol/screen/guest-input.ts';
import { seededRandom, wrongPixels } from '../../support/pictures.ts';
import { readRecording, recordedPicture, replay } from '../../support/recordings.ts';
import { sharedIsMissing } from '../../support/shared.ts';

const silentChannel = (name) => ({
  staticChannels: [{ name, maxMessageBytes: 1 << 20, activated() {}, receive() {} }],
});

const PICTURES = {
  display: { screens: 4, ends: { reason: 'disconnected', code: 1 } },
  'standard-security': { screens: 2, options: silentChannel('vrdpusb') },
  'depth-16': { screens: 1, tolerance: 7, options: { depth: 16 } },
  'fixed-mode': { screens: 2, options: { fixed: true } },
  'second-monitor': { screens: 1, options: { monitor: 2 } },
  'orders-unadvertised': { screens: 2 },
  'pointers-and-input': { screens: 1 },
  video: { screens: 2, options: silentChannel('drdynvc') },
};

const CUTS = {
  whole: () => undefined,
  'in pieces of up to 7 bytes': (random) => () => 1 + random(7),
  'in pieces of up to 40 kB': (random) => () => 1 + random(40_000),
};

function endingOf(play) {
  try {
    play();
  } catch (error) {
    return error.name === 'Ending' ? { reason: error.reason, code: error.code } : error;
  }
  return undefined;
}

describe.skipIf(sharedIsMissing).each(Object.entries(CUTS))("the real server's bytes, %s", (_, makeCut) => {
  it.each(Object.entries(PICTURES))(
    'give the pictures of %s',
    (name, { screens, tolerance, options, ends }) => {
      const wrong = [];
      const onLine = ({ screen }, { framebuffer }) =>
        screen && wrong.push(wrongPixels(framebuffer, recordedPicture(screen), tolerance));
      expect(endingOf(() => replay(name, { ...options, onLine, cut: makeCut(seededRandom(1)) }))).toEqual(
        ends,
      );
      expect(wrong).toEqual(Array(screens).fill(0));
    },
  );

  it('give every kind of pointer', () => {
    const { pointers } = replay('pointers-and-input', { cut: makeCut(seededRandom(2)) });
    const [alpha, large, cached, inverting] = pointers.slice(-4);
    for (const [shape, file, hotspot] of [
      [alpha, 'pointer-alpha.png', { x: 2, y: 3 }],
      [large, 'pointer-large.png', { x: 10, y: 20 }],
    ]) {
      const { width, height, bytes } = recordedPicture(file);
      expect(shape).toEqual({ width, height, hotspot, rgba: bytes });
    }
    expect(cached).toBe(alpha);

    const letters = { [-1]: 'w', [BLACK]: 'b', 0: '.' };
    const pixels = new Int32Array(inverting.rgba.buffer);
    const row = (y) => Array.from(pixels.subarray(y * 32, y * 32 + 24), (pixel) => letters[pixel]).join('');
    expect(row(5)).toBe('wwwwwwwwbbbb.......wbbw.');
    expect(row(25)).not.toMatch(/^[wb]/);
  });

  it.each([
    ['no-certificate', 'tls', { reason: 'tls-unavailable', code: 3 }],
    ['tls-refused', 'tls', { reason: 'tls-unavailable', code: 2 }],
    ['tls-required', 'standard', { reason: 'tls-required', code: 1 }],
  ])('give the refusal of %s', (name, security, ending) => {
    expect(endingOf(() => replay(name, { security, cut: makeCut(seededRandom(3)) }))).toEqual(ending);
  });

  it('leave a wrong password at the logon', () => {
    expect(replay('wrong-password', { cut: makeCut(seededRandom(4)) }).client.stage).toBe('logging-on');
  });
});

describe.skipIf(sharedIsMissing)('with the real server', () => {
  it('resizes only when the size differs, and recognises VirtualBox in every framing', () => {
    let sizes;
    endingOf(() => replay('display', { onLine: (_, seen) => ({ sizes } = seen) }));
    expect(sizes).toEqual(['1024x768', '720x400', '1366x768']);
    for (const name of ['standard-security', 'fixed-mode', 'second-monitor']) {
      expect(replay(name, PICTURES[name].options).session.isVirtualBox).toBe(true);
    }
  });

  it('encrypts its random as the recorded client did', () => {
    const exchangeOf = (packets) =>
      packets.find((packet) => packet.includes(Buffer.from('0100000048000000', 'hex')));
    const recorded = readRecording('standard-security').flatMap((line) => line.client ?? []);
    const { sent } = replay('standard-security', silentChannel('vrdpusb'));
    expect(exchangeOf(sent).subarray(-80)).toEqual(exchangeOf(recorded).subarray(-80));
  });

  it('sends the input events that the host understood', () => {
    const { sent, session } = replay('pointers-and-input');
    const before = sent.length;
    for (const scancode of [0x1e, 0xe053])
      for (const down of [true, false]) session.input.key(scancode, down);
    for (const buttons of [0, Button.left, 0]) session.input.pointer({ x: 100, y: 200 }, buttons);

    // After the headers, each event is a time, a type, flags and two parameters.
    const eventsOf = (packet) =>
      packet.toString('hex', packet.indexOf('1c000000', 0, 'hex') + 8).match(/.{24}/g) ?? [];
    const recorded = readRecording('pointers-and-input').flatMap(({ client }) =>
      client ? eventsOf(client) : [],
    );
    const ours = sent.slice(before).flatMap(eventsOf);
    expect(ours).toHaveLength(7);
    expect(recorded).toEqual(expect.arrayContaining(ours));
  });
});
