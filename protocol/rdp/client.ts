import { PacketSplitter } from '../bytes/packet-splitter.ts';
import { ProtocolError } from '../bytes/protocol-error.ts';
import { fromUtf8 } from '../bytes/text.ts';
import { connectionSequence, type RdpHost } from './connection/sequence.ts';
import type { Stage, Wait } from './connection/step.ts';
import { Ending } from './ending.ts';
import { measureDer, measureRdp, TPKT_VERSION } from './framing.ts';
import type { RdpOptions } from './options.ts';
import type { Session } from './session/session.ts';

const VNC_GREETING = 'RFB ';

/**
 * One RDP connection, without I/O. `receive` and `secured` throw an `Ending` or a `ProtocolError`,
 * after which the connection is over.
 */
export class RdpClient {
  stage: Stage = 'negotiating';
  readonly #sequence: Generator<Wait, Session, Uint8Array>;
  readonly #host: RdpHost;
  readonly #splitter = new PacketSplitter(
    (head) => this.#measure(head),
    (packet) => (this.#session ? this.#session.receive(packet) : this.#advance(packet)),
  );
  #wait: Wait | undefined;
  #session: Session | undefined;

  /** Sends the first packet at once. */
  constructor(options: RdpOptions, host: RdpHost) {
    this.#host = host;
    this.#sequence = connectionSequence(options, host, (stage) => {
      this.stage = stage;
    });
    this.#advance(new Uint8Array(0));
  }

  /** What it means if the server closes now, where it has given a sign. */
  get ending(): Ending | undefined {
    const ending = this.#session?.ending;
    return ending?.code || ending?.reason === 'client-unsuitable' ? ending : undefined;
  }

  /** Takes the server's bytes, cut anywhere. It may keep them, so their memory must not be reused. */
  receive(chunk: Uint8Array): void {
    this.#session?.beginRead();
    this.#splitter.push(chunk);
  }

  /** TLS is up, with this certificate in DER. Only now can credentials be sent. */
  secured(certificate: Uint8Array): void {
    this.#advance(certificate);
  }

  confirmed(): void {
    this.#advance(new Uint8Array(0));
  }

  #measure(head: Uint8Array): number {
    if (this.#wait === 'tls') throw new ProtocolError('TLS handshake', 'plain bytes came before it');
    if (this.#wait === 'confirmation') throw new ProtocolError('logon', 'an answer came before it');
    if (this.stage === 'negotiating' && head[0] !== TPKT_VERSION) {
      const start = fromUtf8(head.subarray(0, VNC_GREETING.length));
      if (!VNC_GREETING.startsWith(start)) throw new Ending('not-rdp');
      if (start === VNC_GREETING) throw new Ending('is-vnc');
      return VNC_GREETING.length;
    }
    return this.#wait === 'der' ? measureDer(head) : measureRdp(head);
  }

  #advance(awaited: Uint8Array): void {
    const step = this.#sequence.next(awaited);
    this.#wait = step.done ? undefined : step.value;
    if (step.done) this.#session = step.value;
    else if (step.value === 'tls') this.#host.startTls();
    else if (step.value === 'confirmation') this.#host.confirmServer?.();
  }
}
