import { getHeapStatistics } from 'node:v8';
import { ProtocolError } from '../../protocol/bytes/protocol-error.ts';
import { sizeOf } from './mutate.ts';

const BASE_BYTES = 16 * 1024 * 1024;
const BYTES_PER_INPUT_BYTE = 256;

/**
 * Runs one input. A target has `seeds()`, `run(input, allow)` and perhaps `refusals`, the errors that it
 * may throw. It calls `allow(bytes)` for memory that a stated limit covers, such as a screen's.
 * The verdict has a `fault`, a `refusal` or neither.
 */
export async function judge(target, input) {
  let allowed = BASE_BYTES + BYTES_PER_INPUT_BYTE * sizeOf(input);
  const allow = (bytes) => {
    allowed += bytes;
  };
  // Copies, since a parser may keep and change what it is given.
  const messages = input.map((message) => Buffer.from(message));
  const before = getHeapStatistics().external_memory;
  let refusal;
  try {
    await target.run(messages, allow);
  } catch (error) {
    if (!(target.refusals ?? [ProtocolError]).some((type) => error instanceof type)) {
      return { fault: error?.stack ?? String(error), allowed };
    }
    refusal = error.message;
  }
  const taken = getHeapStatistics().external_memory - before;
  if (taken > allowed) return { fault: `Too much memory\n${taken} bytes for ${sizeOf(input)}`, allowed };
  return { refusal, allowed };
}

/** An input as a line of text, and back. */
export const printInput = (input) => input.map((message) => message.toString('base64')).join(',');
export const parseInput = (text) => text.split(',').map((message) => Buffer.from(message, 'base64'));
