import { signal } from '@preact/signals';
import { FitAddon } from '@xterm/addon-fit';
import { SearchAddon } from '@xterm/addon-search';
import { Terminal } from '@xterm/xterm';
import { toUtf8 } from '../../../protocol/bytes/text.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { inputLate } from '../../../protocol/failures/element.ts';
import { History } from '../../../protocol/serial/history.ts';
import { toast, toastError } from '../ui/toast.tsx';
import { ignoreQueries } from './queries.ts';
import { type Output, SerialSocket } from './serial-socket.ts';
import { redirectInlineStyles } from './strict-styles.ts';
import '@xterm/xterm/css/xterm.css';

const SCROLLBACK_LINES = 10_000;
const RAW_LOG_BYTES = 8 * 1024 * 1024;
/** Abandons an escape sequence that a gap has cut. */
const CANCEL = '\x18';

/** xterm.js, joined to a serial port. */
export class SerialTerminal {
  readonly xterm = new Terminal({
    // Search marks its matches with decorations.
    allowProposedApi: true,
    scrollback: SCROLLBACK_LINES,
    fontFamily: getComputedStyle(document.documentElement).getPropertyValue('--font-mono'),
    fontSize: 14,
    minimumContrastRatio: 4.5,
    theme: { background: '#0f1115', foreground: '#e9ebf0', selectionBackground: '#4164e0' },
    windowOptions: { getWinSizeChars: true },
    // It would log what it cannot parse, which is the guest's text.
    logLevel: 'off',
  });
  readonly search = new SearchAddon();
  readonly socket: SerialSocket;
  readonly size = signal({ cols: 0, rows: 0 });
  readonly #raw = new History(RAW_LOG_BYTES);
  /** What xterm.js has been given and has not finished, the piece that it is at first. */
  readonly #unparsed: Output[] = [];

  constructor(parent: HTMLElement, path: string, lifetime: Lifetime) {
    const { xterm } = this;
    const fit = new FitAddon();
    xterm.loadAddon(fit);
    xterm.loadAddon(this.search);
    redirectInlineStyles(lifetime);
    xterm.open(parent);
    lifetime.add(() => xterm.dispose());

    const observer = new ResizeObserver(() => {
      fit.fit();
      this.size.value = { cols: xterm.cols, rows: xterm.rows };
    });
    fit.fit();
    observer.observe(parent);
    lifetime.add(() => observer.disconnect());

    this.socket = new SerialSocket(path, (output) => this.#show(output), lifetime);
    this.socket.onInputRefused(() => toastError(inputLate()));
    ignoreQueries(xterm, () => !this.#unparsed[0]?.answer);
    xterm.onData((text) => this.#type(toUtf8(text)));
    xterm.onBinary((text) => this.#type(Uint8Array.from(text, (character) => character.charCodeAt(0))));
  }

  /** What can be scrolled to, without colours, and with wrapped lines whole again. */
  text(): string {
    const { normal, active } = this.xterm.buffer;
    let text = '';
    for (const buffer of active.type === 'normal' ? [normal] : [normal, active]) {
      for (let row = 0; row < buffer.length; row++) {
        text += buffer.getLine(row)!.translateToString(true);
        if (!buffer.getLine(row + 1)?.isWrapped) text += '\n';
      }
    }
    return `${text.trimEnd()}\n`;
  }

  /** The latest bytes, as the port sent them. */
  raw(): Uint8Array<ArrayBuffer> {
    return this.#raw.read(this.#raw.start, RAW_LOG_BYTES);
  }

  #show(output: Output): Promise<void> {
    if (output.skipped > 0) {
      const notice = `[${output.skipped.toLocaleString('en')} bytes skipped: this page fell behind]`;
      void this.#show({
        data: toUtf8(`${CANCEL}\r\n\x1b[0;7m${notice}\x1b[0m\r\n`),
        answer: false,
        skipped: 0,
      });
    }
    this.#raw.append(output.data);
    this.#unparsed.push(output);
    // Given bytes, xterm.js joins a character that two pieces share.
    return new Promise((resolve) =>
      this.xterm.write(output.data, () => {
        this.#unparsed.shift();
        resolve();
      }),
    );
  }

  #type(bytes: Uint8Array): void {
    if (this.socket.type(bytes)) return;
    toast({
      level: 'error',
      message: 'That was not sent: at most 1 MiB may wait for the serial port.',
      nextStep: 'Paste it in smaller parts.',
    });
  }
}
