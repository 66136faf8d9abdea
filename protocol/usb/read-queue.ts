import { Writer } from '../bytes/writer.ts';
import type { InResult } from './device.ts';
import { MAX_PENDING_BYTES, MAX_PENDING_TRANSFERS } from './limits.ts';
import { type Complete, failure, outcomeOfRead, received } from './outcome.ts';

interface Read {
  readonly handle: number;
  readonly length: number;
  readonly packetSize: number;
}

interface Chunk {
  /** Rises through all that the endpoint has sent. */
  readonly position: number;
  readonly data: Uint8Array;
  /** It came with a short packet, which ends a read however much room is left. */
  readonly endsRead: boolean;
}

const sizeOf = (chunks: readonly Chunk[]) => chunks.reduce((sum, chunk) => sum + chunk.data.length, 0);

/** What the device is asked for: a packet that did not fit would be lost. */
const inWholePackets = ({ length, packetSize }: Read) =>
  Math.max(1, Math.ceil(length / packetSize)) * packetSize;

type TransferIn = (length: number, packetSize: number) => Promise<InResult>;

/**
 * The reads of one IN endpoint. WebUSB cannot cancel a read, so the device's data is kept apart from the
 * VM's reads, and goes to whichever is first in line when it arrives.
 */
export class ReadQueue {
  readonly #transferIn: TransferIn;
  readonly #complete: Complete;
  #waiting: Read[] = [];
  /** In the order of their positions. */
  #held: Chunk[] = [];
  /** The latest answers. A cancel may cross one on the way, and the host then throws its data away. */
  readonly #answered = new Map<number, Chunk[]>();
  #answeredBytes = 0;
  #position = 0;
  #fetching = false;

  constructor(transferIn: TransferIn, complete: Complete) {
    this.#transferIn = transferIn;
    this.#complete = complete;
  }

  add(read: Read): void {
    this.#waiting.push(read);
    this.#advance();
  }

  cancel(handle: number): void {
    this.#waiting = this.#waiting.filter((read) => read.handle !== handle);
    this.#held = [...this.#forget(handle), ...this.#held].sort((a, b) => a.position - b.position);
    this.#advance();
  }

  /** The endpoint starts afresh, so what it sent before means nothing now. */
  discard(): void {
    this.#held = [];
    this.#answered.clear();
    this.#answeredBytes = 0;
  }

  end(): void {
    this.#waiting = [];
  }

  #advance(): void {
    for (let read = this.#waiting[0]; read; read = this.#waiting[0]) {
      const chunks = this.#take(inWholePackets(read));
      if (!chunks) {
        if (!this.#fetching) void this.#fetch(read);
        return;
      }
      this.#waiting.shift();
      this.#remember(read.handle, chunks);
      this.#complete(read.handle, sizeOf(chunks) > read.length ? failure('babble') : received(join(chunks)));
    }
  }

  /** Removes what completes a read of this length, if that much is held. */
  #take(length: number): Chunk[] | undefined {
    let room = length;
    for (const [index, chunk] of this.#held.entries()) {
      const { position, data, endsRead } = chunk;
      if (data.length > room) {
        const head = { position, data: data.subarray(0, room), endsRead: false };
        this.#held[index] = { position: position + room, data: data.subarray(room), endsRead };
        return [...this.#held.splice(0, index), head];
      }
      room -= data.length;
      if (room === 0 || endsRead) return this.#held.splice(0, index + 1);
    }
    return undefined;
  }

  async #fetch(read: Read): Promise<void> {
    const { packetSize } = read;
    // Until the device has begun to send, ask for one packet. A longer read, once cancelled, would stay
    // and swallow a later reply that ends with a full packet.
    const length = this.#held.length === 0 ? packetSize : inWholePackets(read) - sizeOf(this.#held);
    this.#fetching = true;
    const outcome = await outcomeOfRead(length, () => this.#transferIn(length, packetSize));
    this.#fetching = false;

    const { status, data } = outcome;
    if (status === 'ok') {
      const endsRead = data.length < length || data.length % packetSize !== 0;
      this.#held.push({ position: this.#position, data, endsRead });
      this.#position += data.length + 1;
    } else if (this.#waiting[0] === read) {
      // VirtualBox takes no data with an error.
      this.#held = [];
      this.#complete(this.#waiting.shift()!.handle, outcome);
    }
    // The error of a cancelled read is dropped: the halt may have been cleared since.
    this.#advance();
  }

  #remember(handle: number, chunks: Chunk[]): void {
    this.#answered.set(handle, chunks);
    this.#answeredBytes += sizeOf(chunks);
    for (const oldest of this.#answered.keys()) {
      if (this.#answered.size <= MAX_PENDING_TRANSFERS && this.#answeredBytes <= MAX_PENDING_BYTES) break;
      this.#forget(oldest);
    }
  }

  #forget(handle: number): Chunk[] {
    const chunks = this.#answered.get(handle) ?? [];
    this.#answered.delete(handle);
    this.#answeredBytes -= sizeOf(chunks);
    return chunks;
  }
}

function join(chunks: readonly Chunk[]): Uint8Array {
  if (chunks.length === 1) return chunks[0]!.data;
  return chunks.reduce((all, { data }) => all.bytes(data), new Writer(sizeOf(chunks))).finish();
}
