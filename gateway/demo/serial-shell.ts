import { Duplex } from 'node:stream';
import type { System } from './apps/app.ts';
import { MAX_INPUT, PROMPT, runCommand } from './apps/shell.ts';

const CTRL_C = '\x03';
const DELETE = '\x7f';
const CLEAR_SCREEN = '\x1b[H\x1b[2J';
/** Arrow keys and the like, which this shell has no use for. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: it is what they begin with.
const KEY_SEQUENCES = /\x1b[[O][\d;]*[A-Z~]/g;

/** The terminal's commands on a serial port. What is typed while `running` is false is lost. */
export function serialShell(system: System, running: () => boolean): Duplex {
  let line = '';
  const port = new Duplex({
    read() {},
    write(bytes: Buffer, _, done) {
      if (running()) for (const character of bytes.toString().replace(KEY_SEQUENCES, '')) take(character);
      done();
    },
  });
  const output = { print: (text: string) => port.push(`${text}\r\n`), clear: () => port.push(CLEAR_SCREEN) };

  function take(character: string): void {
    if (character === '\r' || character === CTRL_C) {
      output.print('');
      if (character === '\r') runCommand(line, output, system);
      line = '';
      port.push(PROMPT);
    } else if (character === DELETE || character === '\b') {
      if (line) port.push('\b \b');
      line = line.slice(0, -1);
    } else if (character >= ' ' && line.length < MAX_INPUT) {
      line += character;
      port.push(character);
    }
  }

  output.print(`The serial port of ${system.name}. Try help.`);
  port.push(PROMPT);
  return port;
}
