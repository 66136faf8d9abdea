import { DisplayControl } from '../../../protocol/rdp/channels/display-control.ts';
import type { RdpOptions } from '../../../protocol/rdp/options.ts';
import type { Session } from '../../../protocol/rdp/session/session.ts';
import { FailureError } from '../../../protocol/relay/failure.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { toFailure } from '../../consoles/failures.ts';
import { PausableInput } from '../../input/pausable-input.ts';
import type { ScreenConnection, ScreenRequest, ScreenSink } from '../screen-source.ts';
import { Hurry } from './hurry.ts';
import type { RdpSocket } from './rdp-socket.ts';

/** For a server whose desktop is as large as its client likes. */
const DEFAULT_SIZE: Size = { width: 1280, height: 800 };

const UNSEEN: ScreenSink = { resized() {}, damaged() {}, pointerChanged() {}, lost() {} };

export interface SocketRequest
  extends Pick<RdpOptions, 'size' | 'fixed' | 'staticChannels' | 'dynamicChannels'> {
  readonly sink: ScreenSink;
}

export interface OpenedSocket {
  readonly socket: RdpSocket;
  readonly session: Session;
}

type OpenSocket = (request: SocketRequest) => Promise<OpenedSocket>;

/** A console's connection. It outlives its socket where a new size takes a new one. */
export class RdpConnection implements ScreenConnection {
  readonly input = new PausableInput({
    key: (scancode, down) => this.#current.session.input.key(scancode, down),
    character: (character) => this.#current.session.input.character(character),
    syncLocks: (locks) => this.#current.session.input.syncLocks(locks),
    wheel: (notches) => this.#current.session.input.wheel(notches),
    pointer: (position, buttons) => {
      this.#current.session.input.pointer(position, buttons);
      this.#hurry.pointerPlaced();
    },
  });

  readonly #request: ScreenRequest;
  readonly #sink: ScreenSink;
  readonly #openSocket: OpenSocket;
  readonly #displayControl = new DisplayControl();
  readonly #hurry: Hurry;
  #current!: OpenedSocket;
  #reconnecting = Promise.resolve();

  static async open(server: string, request: ScreenRequest, sink: ScreenSink, openSocket: OpenSocket) {
    const connection = new RdpConnection(server, request, sink, openSocket);
    await connection.#connect(DEFAULT_SIZE);
    return connection;
  }

  private constructor(server: string, request: ScreenRequest, sink: ScreenSink, openSocket: OpenSocket) {
    this.#request = request;
    this.#sink = sink;
    this.#openSocket = openSocket;
    this.#hurry = new Hurry(server, request.lifetime, () => this.#current.session.input.nudge());
  }

  get security(): ScreenConnection['security'] {
    return this.#current.session.security;
  }

  get unicodeInput(): boolean {
    return this.#current.session.unicodeInput;
  }

  setHurry(on: boolean): void {
    this.#hurry.wanted = on && this.#current.session.isVirtualBox;
  }

  async requestSize(size: Size): Promise<void> {
    if (this.#displayControl.ready) return this.#displayControl.request(size);
    const objection = this.#request.staticChannels?.find((each) => each.keepsConnection)?.keepsConnection;
    if (objection) throw new FailureError(objection);
    this.#reconnecting = this.#reconnecting.then(() => this.#reconnect(size));
    return this.#reconnecting;
  }

  async #connect(size: Size): Promise<void> {
    const { staticChannels = [], dynamicChannels = [] } = this.#request;
    this.#current = await this.#openSocket({
      size,
      staticChannels,
      dynamicChannels: [...dynamicChannels, this.#displayControl],
      sink: this.#sink,
    });
  }

  /**
   * VirtualBox hints a size to the guest only for a client with a fixed desktop, and by default admits
   * one client. So such a client takes our place for a moment.
   */
  async #reconnect(size: Size): Promise<void> {
    const { socket, session } = this.#current;
    this.input.pause();
    try {
      await socket.close();
      if (session.isVirtualBox) {
        const visitor = await this.#openSocket({ size, fixed: true, sink: UNSEEN });
        await visitor.socket.close();
      }
      await this.#connect(size);
      this.input.resume();
    } catch (error) {
      const failure = toFailure(error, this.#request.log);
      if (!this.#request.lifetime.ended) this.#sink.lost(failure);
      throw new FailureError(failure);
    }
  }
}
