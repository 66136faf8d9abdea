import { Colour } from '../drawing/theme.ts';
import type { System } from './app.ts';

export const PROMPT = 'demo$ ';
export const MAX_INPUT = 1000;
const MAX_COUNT = 500;

export interface ShellOutput {
  print(text: string, colour?: number): void;
  clear(): void;
}

interface Command {
  readonly usage: string;
  readonly purpose: string;
  run(argument: string, output: ShellOutput, system: System): void;
}

const COMMANDS: readonly Command[] = [
  { usage: 'help', purpose: 'list these commands', run: (_, output) => printHelp(output) },
  { usage: 'echo TEXT', purpose: 'print the text', run: (text, output) => output.print(text) },
  {
    usage: 'copy TEXT',
    purpose: 'copy to the clipboard',
    run(text, output, system) {
      if (!text) return output.print('Say what to copy, as in: copy hello', Colour.rose);
      system.copy(text);
      output.print('Copied.', Colour.dim);
    },
  },
  {
    usage: 'size WxH',
    purpose: 'change the resolution',
    run(argument, output, system) {
      const match = /^(\d+) ?[x ] ?(\d+)$/.exec(argument);
      if (!match) return output.print('Give a width and a height, as in: size 1024x768', Colour.rose);
      system.setScreenSize({ width: Number(match[1]), height: Number(match[2]) });
      const { width, height } = system.screenSize();
      output.print(`The screen is ${width}x${height}.`, Colour.dim);
    },
  },
  { usage: 'play', purpose: 'play a sound', run: (_, __, system) => system.playChime() },
  {
    usage: 'count N',
    purpose: 'print N lines to scroll',
    run(argument, output) {
      const count = Number(argument);
      if (!(count >= 1 && count <= MAX_COUNT)) {
        return output.print(`Give a number from 1 to ${MAX_COUNT}, as in: count 100`, Colour.rose);
      }
      for (let line = 1; line <= count; line++) output.print(`${line}`.padEnd(5) + '#'.repeat(line % 30));
    },
  },
  { usage: 'date', purpose: 'print the time', run: (_, output) => output.print(new Date().toUTCString()) },
  { usage: 'clear', purpose: 'empty this window', run: (_, output) => output.clear() },
];

export function printHelp(output: ShellOutput): void {
  for (const { usage, purpose } of COMMANDS) output.print(`  ${usage.padEnd(11)}${purpose}`, Colour.dim);
}

/** Nothing here reaches the host: these few commands are all there is. */
export function runCommand(line: string, output: ShellOutput, system: System): void {
  const [name, ...words] = line.trim().split(' ');
  const command = COMMANDS.find(({ usage }) => usage.split(' ')[0] === name);
  if (command) command.run(words.join(' ').trim(), output, system);
  else if (name) output.print(`${name}: no such command in this demo. Try help.`, Colour.rose);
}
