import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** The emulated serial port drops what its small buffer cannot hold. */
const PIECE_BYTES = 8;
const PIECE_PAUSE_MS = 10;

/** The guest's root shell, on the socket of its first serial port. */
export async function openShell(path) {
  const socket = connect(path).setEncoding('utf8');
  await once(socket, 'connect');
  let output = '';
  let commands = 0;
  socket.on('error', () => {});
  socket.on('data', (text) => {
    output += text.replaceAll('\r', '');
  });

  /** Resolves with the match, and forgets the output up to its end. */
  async function read(pattern) {
    for (;;) {
      const match = pattern.exec(output);
      if (match) {
        output = output.slice(match.index + match[0].length);
        return match;
      }
      if (socket.destroyed) throw new Error(`The guest's port closed before ${pattern}, after:\n${output}`);
      await sleep(20);
    }
  }

  async function write(text) {
    const bytes = Buffer.from(text);
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      socket.write(bytes.subarray(at, at + PIECE_BYTES));
      await sleep(PIECE_PAUSE_MS);
    }
  }

  return {
    read,
    write,
    /** Resolves with the command's output, and rejects if it fails. One command runs at a time. */
    async run(command) {
      const mark = `@${++commands}`;
      await write(`echo ${mark}[; ${command}\necho ]${mark} $?\n`);
      const [, text, status] = await read(new RegExp(`${mark}\\[\\n([^]*?)\\]${mark} (\\d+)\\n`));
      if (status !== '0') throw new Error(`"${command}" ended with status ${status}:\n${text}`);
      return text.replace(/\n$/, '');
    },
    close: () => socket.destroy(),
  };
}
