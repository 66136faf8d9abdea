import { readdirSync } from 'node:fs';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { bytes } from './bytes.ts';

const PROTOCOL = new URL('../../../protocol/', import.meta.url);
const files = readdirSync(PROTOCOL, { recursive: true }).filter((path) => path.endsWith('messages.ts'));
const modules = await Promise.all(files.map((path) => import(new URL(path, PROTOCOL).href)));

/** Every message of either direction, so that a new one is fuzzed without being listed. */
export const messages = modules.flatMap(Object.values).filter((value) => value?.decode);

function isValid(message, candidate) {
  try {
    return Boolean(message.decode(candidate));
  } catch (error) {
    if (error instanceof ProtocolError) return false;
    throw error;
  }
}

/** Each message with its fields zero, and with a one in each place where that is valid too. */
export const blankMessages = () =>
  messages.flatMap((message) =>
    Array.from({ length: 12 }, (_, at) =>
      Buffer.alloc(48)
        .fill(1, at, at + 1)
        .fill(message.type, 0, 1),
    ).filter((candidate) => isValid(message, candidate)),
  );

export const relayTargets = {
  'relay-messages': {
    seededRuns: 2000,
    seeds: () => blankMessages().map((message) => [message]),
    run(input) {
      for (const each of input) {
        // What is read may be passed on, so it has to be fit for writing.
        const message = messages.find(({ type }) => type === each[0]);
        if (message) message.decode(bytes(message.encode(message.decode(each))));
      }
    },
  },
};
