import { Writer } from '../../../protocol/bytes/writer.ts';
import type { Relay } from '../../../protocol/usb/messages.ts';
import type { Session } from '../host.ts';

/** A browser's WebSocket copies what it sends, so one buffer serves every message. None is larger than a piece. */
export function relayOver(session: Session): Relay {
  const writer = new Writer();
  return {
    lifetime: session.lifetime,
    on: (message, handler) => session.on(message, handler),
    send: (message, values) =>
      session.send({ ...message, encode: () => message.encode(values, writer) }, values),
  };
}
