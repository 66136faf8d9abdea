import { setTimeout as sleep } from 'node:timers/promises';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../protocol/failures/failure.ts';
import { Layout } from '../../protocol/keyboard/layout.ts';
import { isLayoutId, LAYOUT_IDS } from '../../protocol/keyboard/layout-ids.ts';
import { type KeyCode, requireKeys } from '../../protocol/keyboard/scancodes.ts';
import { MAX_CREDENTIAL_BYTES, MAX_MONITORS } from '../../protocol/relay/session-messages.ts';
import type { Point, Size } from '../../protocol/screen/geometry.ts';
import { Button } from '../../protocol/screen/guest-input.ts';
import { machineNamed } from '../../protocol/virtualbox/named.ts';
import { KEY_INTERVAL_MS } from '../channels/input/chord-player.ts';
import { WatchedScreen } from '../services/scripts/watched-screen.ts';
import { linkDirectly } from './direct-link.ts';
import { ConnectionError } from './error.ts';
import { GatewayApi } from './gateway-api.ts';
import { linkThrough } from './gateway-link.ts';
import type { Link, LinkRequest } from './link.ts';
import type {
  ConnectOptions,
  GatewayOptions,
  MouseButton,
  SettleOptions,
  TypeOptions,
  WaitOptions,
} from './options.ts';
import { waitForText } from './wait-for-text.ts';

const MAX_NOTCHES = 100;

/** One monitor of a machine. Calls take effect in the order in which they are made, awaited or not. */
export class Client {
  /** Resolves when the connection has ended: with the reason, unless that was `close` or the signal. */
  readonly closed: Promise<ConnectionError | undefined>;
  readonly #lifetime = new Lifetime();
  readonly #screen = new WatchedScreen(this.#lifetime);
  #link!: Link;
  #layout!: Layout;
  #loss: ConnectionError | undefined;
  #last: Promise<unknown> = Promise.resolve();

  private constructor() {
    this.closed = new Promise((resolve) => this.#lifetime.add(() => resolve(this.#loss)));
  }

  /** Connects to `host` or `host:port`, and resolves once the first picture is there. */
  static connect(address: string, options?: ConnectOptions): Promise<Client>;
  /** Joins a machine's console at a gateway, as any viewer does, and resolves once the first picture is there. */
  static connect(options: GatewayOptions): Promise<Client>;
  static async connect(target: string | GatewayOptions, direct: ConnectOptions = {}): Promise<Client> {
    const options = typeof target === 'string' ? direct : target;
    const { signal } = options;
    signal?.throwIfAborted();
    const client = new Client();
    const abort = () => client.#lifetime.end();
    signal?.addEventListener('abort', abort);
    client.#lifetime.add(() => signal?.removeEventListener('abort', abort));
    try {
      await client.#open(target, options);
      return client;
    } catch (error) {
      client.#lifetime.end();
      signal?.throwIfAborted();
      throw forScript(error);
    }
  }

  /** The size of the guest's screen now. */
  get size(): Size {
    const { width, height } = this.#screen.framebuffer;
    return { width, height };
  }

  /** Types text, with `\n` for Enter. Rejects, with nothing typed, if the layout lacks a character. */
  async type(text: string, { slow }: TypeOptions = {}): Promise<void> {
    const strokes = this.#layout.spell(text);
    return this.#inTurn(() => this.#link.play(strokes, { text: true, layout: this.#layout.id, slow }));
  }

  /** Presses keys together, named as in `KeyboardEvent.code`. */
  async press(...keys: KeyCode[]): Promise<void> {
    requireKeys(keys);
    return this.#inTurn(() => this.#link.play([keys], { text: false }));
  }

  /** Moves the pointer, with these buttons down and all others up. Several moves make a drag. */
  async move(to: Point, ...buttons: MouseButton[]): Promise<void> {
    const { width, height } = this.size;
    if (!(to.x >= 0 && to.x < width && to.y >= 0 && to.y < height)) {
      throw new RangeError(`${to.x},${to.y} is outside the screen, which is ${width}x${height}.`);
    }
    if (!buttons.every((button) => Object.hasOwn(Button, button))) {
      throw new RangeError('A button is left, right or middle.');
    }
    const mask = buttons.reduce((all, button) => all | Button[button], 0);
    const position = { x: Math.floor(to.x), y: Math.floor(to.y) };
    return this.#inTurn(async () => {
      await this.#link.pointer(position, mask);
      await sleep(KEY_INTERVAL_MS);
    });
  }

  async click(at: Point, button: MouseButton = 'left'): Promise<void> {
    await Promise.all([this.move(at), this.move(at, button), this.move(at)]);
  }

  /** Turns the wheel where the pointer is. Positive notches scroll up. */
  async scroll(notches: number): Promise<void> {
    if (!Number.isInteger(notches) || Math.abs(notches) > MAX_NOTCHES) {
      throw new RangeError(`Scroll by a whole number from -${MAX_NOTCHES} to ${MAX_NOTCHES}.`);
    }
    return this.#inTurn(() => this.#link.wheel(notches));
  }

  /**
   * Through a gateway, input is refused while someone else is in control. This takes it from them as an
   * administrator may, or else asks them and waits. They get it back at `close`.
   */
  takeControl(): Promise<void> {
    return this.#inTurn(() => this.#link.takeControl());
  }

  /** Waits for the screen to rest. Resolves to false if it has not in time, as with a blinking cursor. */
  settle({ quietMs = 500, timeoutMs = 10_000 }: SettleOptions = {}): Promise<boolean> {
    return this.#inTurn(() => this.#screen.rest({ quietMs, timeoutMs }));
  }

  /** The screen as a PNG, without the pointer. */
  screenshot(): Promise<Uint8Array> {
    return this.#inTurn(() => this.#screen.png());
  }

  /** The text of a text mode or a Linux console, a line for each row. Rejects for any other screen. */
  screenText(): Promise<string> {
    return this.#inTurn(() => this.#link.readText());
  }

  /** Waits, through any screens that cannot be read, until the text is on the screen. Resolves with all of it. */
  waitForText(wanted: string | RegExp, { timeoutMs = 60_000 }: WaitOptions = {}): Promise<string> {
    return this.#inTurn(() => waitForText(() => this.#link.readText(), wanted, timeoutMs, this.#lifetime));
  }

  /** Finishes the calls made so far, lets go of keys and buttons, and disconnects. */
  async close(): Promise<void> {
    await this.#last;
    this.#lifetime.end();
  }

  async #open(target: string | GatewayOptions, options: ConnectOptions): Promise<void> {
    const { monitor = 1, layout = 'us' } = options;
    const credentials = options.credentials && { username: '', domain: '', ...options.credentials };
    if (!isLayoutId(layout)) throw new RangeError(`The layout is one of ${LAYOUT_IDS.join(', ')}.`);
    if (!Number.isInteger(monitor) || monitor < 1 || monitor > MAX_MONITORS) {
      throw new RangeError(`The monitor must be a number from 1 to ${MAX_MONITORS}.`);
    }
    const fits = (value: unknown) =>
      typeof value === 'string' && Buffer.byteLength(value) <= MAX_CREDENTIAL_BYTES;
    if (!Object.values(credentials ?? {}).every(fits)) {
      throw new RangeError(
        `A user name, password or domain is text of at most ${MAX_CREDENTIAL_BYTES} bytes.`,
      );
    }

    const lost = (failure: Failure) => this.#lose(failure);
    const request = { monitor, credentials, lifetime: this.#lifetime, screen: this.#screen, lost };
    this.#link = await (typeof target === 'string'
      ? linkDirectly(target, options, request)
      : this.#join(target, request));
    this.#layout = new Layout(layout, this.#link.unicodeInput);
    await this.#inTurn(() => this.#screen.rest());
  }

  async #join(options: GatewayOptions, request: LinkRequest): Promise<Link> {
    const { gateway, token, machine, watchOnly = false, signal } = options;
    const api = new GatewayApi(gateway, token, signal);
    const { id } = machineNamed(await api.request('GET /api/machines'), String(machine));
    return linkThrough(api, id, { ...request, watchOnly });
  }

  #inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.#last.then(async () => {
      this.#requireOpen();
      try {
        return await work();
      } catch (error) {
        throw forScript(error);
      } finally {
        this.#requireOpen();
      }
    });
    this.#last = result.catch(() => {});
    return result;
  }

  #requireOpen(): void {
    if (this.#lifetime.ended) throw this.#loss ?? new Error('The connection is closed.');
  }

  #lose(failure: Failure): void {
    this.#loss = new ConnectionError(failure);
    this.#lifetime.end();
  }
}

const forScript = (error: unknown): unknown =>
  error instanceof FailureError ? new ConnectionError(error.failure) : error;
