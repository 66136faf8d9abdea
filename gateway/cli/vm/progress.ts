import { plainLine } from '../../../protocol/bytes/text.ts';

/** Back to the start of the line, and erase it. */
const ERASE = '\r\x1b[K';
const NO_WRAP = { on: '\x1b[?7l', off: '\x1b[?7h' };

export interface ProgressLine {
  show(text: string, percent?: number): void;
  end(): void;
}

/** What is under way, on a terminal's last line. A file or a pipe gets none of it. */
export class Progress {
  readonly #terminal: NodeJS.WriteStream | undefined;
  readonly #texts = new Map<ProgressLine, string>();
  #drawn = '';

  constructor(output: NodeJS.WriteStream) {
    this.#terminal = output.isTTY && process.env.TERM !== 'dumb' ? output : undefined;
  }

  line(): ProgressLine {
    const line: ProgressLine = {
      show: (text, percent) => {
        this.#texts.set(
          line,
          `${plainLine(text)}…${percent === undefined ? '' : ` ${Math.floor(percent)}%`}`,
        );
        this.#draw();
      },
      end: () => {
        this.#texts.delete(line);
        this.#draw();
      },
    };
    return line;
  }

  /** Lets something else be printed meanwhile. */
  aside(print: () => void): void {
    this.#draw('');
    print();
    this.#draw();
  }

  clear(): void {
    this.#texts.clear();
    this.#draw();
  }

  #draw(text = [...this.#texts.values()].join('  ')): void {
    if (text !== this.#drawn) this.#terminal?.write(`${ERASE}${NO_WRAP.on}${text}${NO_WRAP.off}`);
    this.#drawn = text;
  }
}
