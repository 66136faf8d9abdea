import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../protocol/failures/failure.ts';
import { Layout } from '../../protocol/keyboard/layout.ts';
import { isLayoutId, LAYOUT_IDS } from '../../protocol/keyboard/layout-ids.ts';
import { type KeyCode, requireKeys, type Stroke } from '../../protocol/keyboard/scancodes.ts';
import { MAX_CREDENTIAL_BYTES, MAX_MONITORS } from '../../protocol/relay/session-messages.ts';
import type { Point, Size } from '../../protocol/screen/geometry.ts';
import { Button } from '../../protocol/screen/guest-input.ts';
import { TouchChannel } from '../../protocol/touch/touch-channel.ts';
import { encodePng } from '../base/png.ts';
import { ChordPlayer, KEY_INTERVAL_MS, type PlayOptions } from '../channels/input/chord-player.ts';
import { GuestDevices } from '../channels/input/guest-devices.ts';
import { parseAddress } from '../config/address.ts';
import { RdpSource } from '../sources/rdp/rdp-source.ts';
import { ConnectionError } from './error.ts';
import type { ConnectOptions, MouseButton, SettleOptions, TypeOptions } from './options.ts';
import { adviseScript, trustIn } from './trust.ts';
import { WatchedScreen } from './watched-screen.ts';

const MAX_NOTCHES = 100;

/** One monitor of a machine. Calls take effect in the order in which they are made, awaited or not. */
export class Client {
  /** Resolves when the connection has ended: with the reason, unless that was `close` or the signal. */
  readonly closed: Promise<ConnectionError | undefined>;
  readonly #lifetime = new Lifetime();
  readonly #screen = new WatchedScreen(this.#lifetime);
  #devices!: GuestDevices;
  #layout!: Layout;
  #player: ChordPlayer | undefined;
  #loss: ConnectionError | undefined;
  #last: Promise<unknown> = Promise.resolve();

  private constructor() {
    this.closed = new Promise((resolve) => this.#lifetime.add(() => resolve(this.#loss)));
  }

  /** Connects to `host` or `host:port`, and resolves once the first picture is there. */
  static async connect(address: string, options: ConnectOptions = {}): Promise<Client> {
    const { signal } = options;
    signal?.throwIfAborted();
    const client = new Client();
    const abort = () => client.#hangUp();
    signal?.addEventListener('abort', abort);
    client.#lifetime.add(() => signal?.removeEventListener('abort', abort));
    try {
      await client.#open(address, options);
      return client;
    } catch (error) {
      client.#hangUp();
      signal?.throwIfAborted();
      throw error instanceof FailureError ? new ConnectionError(adviseScript(error.failure)) : error;
    }
  }

  /** The size of the guest's screen now. */
  get size(): Size {
    const { width, height } = this.#screen.framebuffer;
    return { width, height };
  }

  /** Types text, with `\n` for Enter. Rejects, with nothing typed, if the layout lacks a character. */
  async type(text: string, { slow }: TypeOptions = {}): Promise<void> {
    return this.#play(this.#layout.spell(text), { text: true, slow });
  }

  /** Presses keys together, named as in `KeyboardEvent.code`. */
  async press(...keys: KeyCode[]): Promise<void> {
    requireKeys(keys);
    return this.#play([keys], { text: false });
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
    return this.#inTurn(() => {
      this.#devices.pointer(this, position, mask);
      return sleep(KEY_INTERVAL_MS);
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
    return this.#inTurn(() => this.#devices.wheel(notches));
  }

  /** Waits for the screen to rest. Resolves to false if it has not in time, as with a blinking cursor. */
  settle({ quietMs = 500, timeoutMs = 10_000 }: SettleOptions = {}): Promise<boolean> {
    return this.#inTurn(() => this.#screen.rest({ quietMs, timeoutMs }));
  }

  /** The screen as a PNG, without the pointer. */
  screenshot(): Promise<Uint8Array> {
    return this.#inTurn(() => {
      const { width, height, bytes } = this.#screen.copy();
      return encodePng(Buffer.from(bytes.buffer), { width, height });
    });
  }

  /** Finishes the calls made so far, lets go of keys and buttons, and disconnects. */
  async close(): Promise<void> {
    await this.#last;
    this.#hangUp();
  }

  async #open(text: string, options: ConnectOptions): Promise<void> {
    const { monitor = 1, layout = 'us' } = options;
    const address = parseAddress(text);
    const credentials = options.credentials && { username: '', domain: '', ...options.credentials };
    if (!address) throw new RangeError('Give the address as host, host:port or [IPv6]:port.');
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

    const { resized, damaged } = this.#screen;
    const { input, unicodeInput } = await new RdpSource(trustIn(address, options)).connect(
      { monitor, credentials, lifetime: this.#lifetime, log: pino({ enabled: false }) },
      { resized, damaged, pointerChanged() {}, lost: (failure) => this.#lose(failure) },
    );
    this.#devices = new GuestDevices(input, new TouchChannel());
    this.#layout = new Layout(layout, unicodeInput);
    await this.#inTurn(() => this.#screen.rest());
  }

  #play(strokes: readonly Stroke[], options: PlayOptions): Promise<void> {
    return this.#inTurn(
      () =>
        new Promise((resolve) => {
          this.#player = new ChordPlayer(this.#devices, () => resolve());
          this.#player.play(strokes, options);
        }),
    );
  }

  #inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.#last.then(async () => {
      this.#requireOpen();
      const value = await work();
      this.#requireOpen();
      return value;
    });
    this.#last = result.catch(() => {});
    return result;
  }

  #requireOpen(): void {
    if (this.#lifetime.ended) throw this.#loss ?? new Error('The connection is closed.');
  }

  #lose(failure: Failure): void {
    this.#loss = new ConnectionError(failure);
    this.#hangUp();
  }

  #hangUp(): void {
    this.#player?.stop();
    this.#devices?.releaseButtons(this);
    this.#devices?.close();
    this.#lifetime.end();
  }
}
