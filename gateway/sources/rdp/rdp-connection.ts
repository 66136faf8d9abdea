import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import { DisplayControl } from '../../../protocol/rdp/channels/display-control.ts';
import type { RdpOptions } from '../../../protocol/rdp/options.ts';
import type { Session } from '../../../protocol/rdp/session/session.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { toFailure } from '../../base/failures.ts';
import type { ScreenConnection, ScreenRequest, ScreenSink } from '../screen-source.ts';
import { FastFlush } from './fast-flush.ts';
import { PausableInput } from './pausable-input.ts';
import type { RdpSocket } from './rdp-socket.ts';
import { SizeWatch } from './size-watch.ts';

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
    key: (scancode, down) => {
      this.#current.session.input.key(scancode, down);
      if (down) this.#fastFlush.keyPressed();
    },
    character: (character) => this.#current.session.input.character(character),
    syncLocks: (locks) => this.#current.session.input.syncLocks(locks),
    wheel: (notches) => this.#current.session.input.wheel(notches),
    releaseLeftovers: (buttons) => {
      // Windows would take a lone release of the right button for a click.
      if (this.#current.session.isVirtualBox) this.#current.session.input.releaseLeftovers(buttons);
    },
    pointer: (position, buttons) => {
      this.#current.session.input.pointer(position, buttons);
      this.#fastFlush.pointerPlaced();
    },
  });

  readonly #request: ScreenRequest;
  readonly #sink: ScreenSink;
  readonly #openSocket: OpenSocket;
  readonly #displayControl = new DisplayControl();
  readonly #fastFlush: FastFlush;
  readonly #sizeWatch: SizeWatch;
  #current!: OpenedSocket;
  #reconnecting = Promise.resolve();
  #suppressed = false;

  static async open(server: string, request: ScreenRequest, sink: ScreenSink, openSocket: OpenSocket) {
    const connection = new RdpConnection(server, request, sink, openSocket);
    await connection.#connect(DEFAULT_SIZE);
    return connection;
  }

  private constructor(server: string, request: ScreenRequest, sink: ScreenSink, openSocket: OpenSocket) {
    this.#request = request;
    this.#sink = sink;
    this.#openSocket = openSocket;
    this.#fastFlush = new FastFlush(server, request.lifetime, () => this.#current.session.input);
    this.#sizeWatch = new SizeWatch(request.lifetime, () => this.#learnSize());
  }

  get security(): ScreenConnection['security'] {
    return this.#current.session.security;
  }

  get unicodeInput(): boolean {
    return this.#current.session.unicodeInput;
  }

  get isVirtualBox(): boolean {
    return this.#current.session.isVirtualBox;
  }

  setFastUpdates(on: boolean): void {
    this.#fastFlush.wanted = on && this.#current.session.isVirtualBox;
  }

  setPictureNeeded(needed: boolean): void {
    const { session } = this.#current;
    const { painting, announced } = session.sizeEvidence!;
    if (needed && this.#suppressed) {
      session.resumeOutput(announced);
      this.#fastFlush.wiped();
      this.#sink.blanked?.();
      this.#suppressed = false;
    } else if (!needed && session.isVirtualBox && painting) {
      // To resume would also lift `Client/DisableDisplay`, under which nothing is ever painted.
      session.suppressOutput();
      this.#suppressed = true;
    }
  }

  async requestSize(size: Size): Promise<void> {
    if (this.#displayControl.ready) return this.#displayControl.request(size);
    if (this.#objection) throw new FailureError(this.#objection);
    this.#reconnecting = this.#reconnecting.then(() => this.#reconnect(size));
    return this.#reconnecting;
  }

  /** Why the socket must not be changed now, as while a USB device is in use. */
  get #objection(): Failure | undefined {
    return this.#request.staticChannels?.find((each) => each.keepsConnection)?.keepsConnection;
  }

  /** Only a new connection makes VirtualBox announce its size again. Says whether one is on its way. */
  #learnSize(): boolean {
    if (this.#objection) return false;
    this.#request.log.info('reconnecting, since the server did not announce a mode change');
    this.#reconnecting = this.#reconnecting.then(() => this.#reconnect());
    this.#reconnecting.catch(() => {}); // The sink has been told.
    return true;
  }

  async #connect(size: Size): Promise<void> {
    const { staticChannels = [], dynamicChannels = [] } = this.#request;
    this.#current = await this.#openSocket({
      size,
      staticChannels,
      dynamicChannels: [...dynamicChannels, this.#displayControl],
      sink: {
        ...this.#sink,
        blanked: () => {
          this.#fastFlush.wiped();
          this.#sink.blanked?.();
        },
        damaged: (rect) => {
          this.#fastFlush.drew();
          this.#sink.damaged(rect);
        },
      },
    });
    this.#fastFlush.wiped();
    this.#suppressed = false;
    this.#sizeWatch.session = this.#current.session;
  }

  /**
   * VirtualBox hints a size to the guest only for a client with a fixed desktop, and by default admits
   * one client. So such a client takes our place for a moment.
   */
  async #reconnect(size?: Size): Promise<void> {
    const { socket, session } = this.#current;
    this.input.pause();
    this.#sizeWatch.session = undefined;
    try {
      await socket.close();
      if (size && session.isVirtualBox) {
        const hinter = await this.#openSocket({ size, fixed: true, sink: UNSEEN });
        await hinter.socket.close();
      }
      await this.#connect(size ?? DEFAULT_SIZE);
      this.input.resume();
    } catch (error) {
      const failure = toFailure(error, this.#request.log);
      if (!this.#request.lifetime.ended) this.#sink.lost(failure);
      throw new FailureError(failure);
    }
  }
}
