import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { decodeText, detectUnicode } from '../../base/decode-text.ts';
import { readStandardInput } from '../standard-input.ts';

const MAX_INPUT_BYTES = 8192;

/** Never from an argument, which other users and the shell's history would see. */
export const readPassword = (): Promise<string> => (process.stdin.isTTY ? ask(true) : readPipe());

/** For one that exists, and so shows by itself when it is mistyped. */
export const readKnownPassword = (): Promise<string> => (process.stdin.isTTY ? ask(false) : readPipe());

async function ask(twice: boolean): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: nowhere, terminal: true, historySize: 0 });
  terminal.on('SIGINT', () => process.exit(130));
  const lines = terminal[Symbol.asyncIterator]();
  const askFor = async (prompt: string): Promise<string | undefined> => {
    process.stderr.write(prompt);
    const { value } = await lines.next();
    process.stderr.write('\n');
    return value;
  };
  try {
    const password = await askFor('Password: ');
    if (!twice) return password ?? '';
    if (password !== undefined && password === (await askFor('Again: '))) return password;
    throw new Error('The two did not match, and nothing was changed. Try again.');
  } finally {
    terminal.close();
  }
}

async function readPipe(): Promise<string> {
  const bytes = await readStandardInput(MAX_INPUT_BYTES);
  const encoding = detectUnicode(bytes);
  if (!encoding) throw new Error('The password is neither UTF-8 nor UTF-16. Convert it, or use a terminal.');
  const password = decodeText(bytes, encoding).replace(/[\r\n]+$/, '');
  if (bytes.length <= MAX_INPUT_BYTES && /^\P{Cc}+$/u.test(password)) return password;
  throw new Error(
    'Standard input must hold the password, on one line and without control characters. Pipe it in, or use a terminal.',
  );
}
