import { useLayoutEffect, useMemo } from 'preact/hooks';
import type { MachineSummary } from '../../../protocol/api/machines.ts';
import type { ConnectOptions, VrdpConsole } from '../../console/index.ts';
import { visitorPass } from '../sharing/state.ts';

/** What a person may ask of the console page's connection. */
export interface Connection {
  /** After a person has disconnected, and after a refused logon, which could lock an account if repeated. */
  readonly waitsToBeAsked: boolean;
  /** Uses the credentials that were given last, unless the server has refused them. */
  connect(options?: ConnectOptions): void;
  disconnect(): void;
}

/** Connects whenever the machine's console becomes available, unless that needs a person's say. */
export function useConnection(
  console: VrdpConsole,
  machine: MachineSummary,
  { tile = false } = {},
): Connection {
  const { available } = machine.console;
  const ended = !available && machine.state !== 'unknown';
  const connection = useMemo(() => new PageConnection(console, tile), [console, tile]);
  useLayoutEffect(() => void (ended && connection.forgetRun()), [connection, ended]);
  useLayoutEffect(() => connection.setAvailable(available), [connection, available]);
  return connection;
}

class PageConnection implements Connection {
  waitsToBeAsked = false;
  readonly #console: VrdpConsole;
  readonly #tile: boolean;
  #credentials: ConnectOptions['credentials'];
  #available = false;

  constructor(console: VrdpConsole, tile: boolean) {
    this.#tile = tile;
    this.#console = console;
    console.on('credentials', () => {
      this.#credentials = undefined;
      this.waitsToBeAsked = true;
    });
    console.on('statechange', () => this.#stopRetryingInVain());
  }

  connect({ credentials = this.#credentials, consent }: ConnectOptions = {}): void {
    this.#console.connect({ credentials, consent, token: visitorPass.peek(), tile: this.#tile });
    this.#credentials = credentials;
    this.waitsToBeAsked = false;
  }

  disconnect(): void {
    this.waitsToBeAsked = true;
    this.#console.disconnect();
  }

  /** A Disconnect or a refusal was about the display that has now ended, and not about the next. */
  forgetRun(): void {
    this.waitsToBeAsked = false;
    if (this.#console.state === 'failed') this.#console.disconnect();
  }

  /** A live console is left alone: it may well outlast the gateway's contact with VirtualBox. */
  setAvailable(available: boolean): void {
    this.#available = available;
    this.#stopRetryingInVain();
    if (available && !this.waitsToBeAsked && this.#console.state !== 'connected') this.connect();
  }

  #stopRetryingInVain(): void {
    if (!this.#available && this.#console.state === 'reconnecting') this.#console.disconnect();
  }
}
