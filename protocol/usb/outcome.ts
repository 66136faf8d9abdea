import type { InResult, OutResult } from './device.ts';

export const TRANSFER_STATUSES = ['ok', 'stall', 'babble', 'not-responding'] as const;
type TransferStatus = (typeof TRANSFER_STATUSES)[number];

/** How a transfer ended. */
export interface Outcome {
  readonly status: TransferStatus;
  /** How many bytes a write moved. */
  readonly written: number;
  /** What a read brought. */
  readonly data: Uint8Array;
}

export type Complete = (handle: number, outcome: Outcome) => void;

const NOTHING = new Uint8Array(0);

export const failure = (status: TransferStatus): Outcome => ({ status, written: 0, data: NOTHING });
export const received = (data: Uint8Array): Outcome => ({ status: 'ok', written: 0, data });
export const accepted = (written: number): Outcome => ({ status: 'ok', written, data: NOTHING });

export async function outcomeOfRead(length: number, read: () => Promise<InResult>): Promise<Outcome> {
  try {
    const { status, data } = await read();
    if (status !== 'ok') return failure(status);
    if (!data) return received(NOTHING);
    if (data.byteLength > length) return failure('babble');
    return received(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  } catch {
    return failure('not-responding');
  }
}

export async function outcomeOfWrite(
  data: Uint8Array,
  write: (data: Uint8Array<ArrayBuffer>) => Promise<OutResult>,
): Promise<Outcome> {
  try {
    // Messages never arrive in shared memory, which is all that WebUSB's narrower type rules out.
    const { status, bytesWritten } = await write(data as Uint8Array<ArrayBuffer>);
    return { status, written: Math.min(bytesWritten, data.length), data: NOTHING };
  } catch {
    return failure('not-responding');
  }
}
