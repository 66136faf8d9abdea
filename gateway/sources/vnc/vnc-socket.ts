import { createCipheriv } from 'node:crypto';
import type { Socket } from 'node:net';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import { vncFixedSize, vncSizeRefused } from '../../../protocol/failures/sources.ts';
import { RfbClient } from '../../../protocol/rfb/client.ts';
import { RfbRefusal } from '../../../protocol/rfb/handshake.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { pause } from '../../base/scheduling.ts';
import { type Attempt, ServerSocket } from '../server-socket.ts';
import { explainRefusal, explainSilentClose, explainTimeout } from './failures.ts';

/** A server need not answer a request for a size. */
const SIZE_ANSWER_MS = 2000;

/** Node's OpenSSL has no single DES, but triple DES with one key three times is the same. */
export const des = (key: Uint8Array, blocks: Uint8Array): Uint8Array =>
  createCipheriv('des-ede3', Buffer.concat([key, key, key]), null).update(blocks);

/** Runs an `RfbClient` on a socket. */
export class VncSocket extends ServerSocket<RfbClient> {
  readonly #attempt: Attempt;
  readonly #client: RfbClient;
  #sizeAnswered: ((taken: boolean) => void) | undefined;

  constructor(socket: Socket, attempt: Attempt, password: string | undefined) {
    super(socket, attempt);
    this.#attempt = attempt;
    this.#client = new RfbClient(
      { password, des },
      {
        ...attempt.sink,
        send: (bytes) => this.send(bytes),
        opened: () => this.markOpen(this.#client, this.#client),
        sizeAnswered: (taken) => this.#sizeAnswered?.(taken),
      },
    );
  }

  async requestSize(size: Size): Promise<void> {
    if (!this.#client.requestSize(size)) throw vncFixedSize.error();
    const answer = new Promise<boolean>((resolve) => {
      this.#sizeAnswered = resolve;
    });
    const silence = pause(SIZE_ANSWER_MS, this.#attempt.lifetime, answer);
    if ((await Promise.race([answer, silence])) === false) throw vncSizeRefused.error();
  }

  protected receive(chunk: Uint8Array): void {
    this.#client.receive(chunk);
  }

  protected explainClose(): Failure {
    return explainSilentClose(this.#client.stage, this.#attempt.server);
  }

  protected explainTimeout(): Failure {
    return explainTimeout(this.#client.stage, this.#attempt.server);
  }

  protected translate(error: unknown): unknown {
    return error instanceof RfbRefusal
      ? new FailureError(explainRefusal(error, this.#attempt.server))
      : error;
  }
}
