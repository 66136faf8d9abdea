import { afterEach, expect, test, vi } from 'vitest';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { statusMessage } from '../../../protocol/serial/messages.ts';
import { recordingMessage, soundMessage } from '../../../protocol/sound/messages.ts';
import { SerialSocket } from '../../../web/app/serial/serial-socket.ts';

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

test.each([0, 7999, 96_001, 2 ** 32 - 1])('the page takes no sound format of %i Hz', (sampleRate) => {
  const format = { sampleRate, channels: 2, bits: 16 };
  const sound = soundMessage.encode({ format, pcm: new Uint8Array(4) });
  const recording = recordingMessage.encode({ recording: { id: 1, format } });
  expect(() => soundMessage.decode(sound)).toThrow(ProtocolError);
  expect(() => recordingMessage.decode(recording)).toThrow(ProtocolError);
});

test("a serial console says that it cannot read the gateway's message, and connects again", () => {
  const sockets = [];
  class Socket extends EventTarget {
    place = sockets.push(this);
    close = vi.fn();
    deliver = (message) => this.dispatchEvent(new MessageEvent('message', { data: message }));
  }
  vi.useFakeTimers();
  vi.stubGlobal('WebSocket', Socket).stubGlobal('document', { baseURI: 'http://localhost/' });
  const lifetime = new Lifetime();
  const port = new SerialSocket('serial', async () => {}, lifetime);

  sockets[0].deliver(Uint8Array.of(statusMessage.type));
  expect(port.status.value.message).toMatch(/cannot use.*serial status/);
  expect(sockets[0].close).toHaveBeenCalled();
  vi.advanceTimersToNextTimer();
  sockets[1].deliver(statusMessage.encode({}));
  expect(port.status.value).toBe('connected');
  lifetime.end();
});
