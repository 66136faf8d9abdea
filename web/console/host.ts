import type { Subscribe } from '../../protocol/events/emitter.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import type { Message } from '../../protocol/relay/message.ts';
import type { Permission } from '../../protocol/relay/permission.ts';
import type { Size } from '../../protocol/screen/geometry.ts';

/** What the element gives each of its parts: keyboard, pointer, clipboard and the rest. */
export interface ConsoleHost {
  readonly element: HTMLElement;
  readonly root: ShadowRoot;
  /** Fills the element, and holds the canvas. */
  readonly frame: HTMLElement;
  readonly canvas: HTMLCanvasElement;
  /** The live connection, if there is one. */
  readonly session: Session | undefined;
  /** Fires at each attempt to connect, with its lifetime, for what can be readied meanwhile. */
  readonly onDial: Subscribe<Lifetime>;
  /** Fires at each connection and reconnection. Listeners outside the element belong to the session. */
  readonly onSession: Subscribe<Session>;
  /** Fires when the canvas has taken a new size of the guest's. */
  readonly onResize: Subscribe<Size>;
  /** Fires after pixels were drawn. */
  readonly onPaint: Subscribe<void>;
  /** Whether it was last connected as a tile. */
  isTile(): boolean;
  /** An address under this machine's routes, such as `thumbnail`. */
  machineUrl(path: string): URL;
  /** Adds CSS to the shadow root in a way that a strict content security policy allows. */
  addStyles(css: string): void;
  /** Tells the person something that does not end the connection. */
  notify(notice: Notice): void;
}

/** One live connection to the gateway. */
export interface Session {
  readonly lifetime: Lifetime;
  /** Aborted when the lifetime ends; for `addEventListener`. */
  readonly signal: AbortSignal;
  /** Bytes that the socket has not yet sent. */
  readonly backlog: number;
  /** Whether it has ended by a failure, and not on request. */
  readonly lost: boolean;
  readonly inControl: boolean;
  /** What is granted, whoever is in control. */
  readonly opened: { readonly permissions: readonly Permission[] } | undefined;
  /** Fires when this viewer's person has gained or lost control, and `can` with it. */
  readonly onControlChange: Subscribe<boolean>;
  can(permission: Permission): boolean;
  on<T>(message: Message<T>, handler: (values: T) => void): void;
  /** For a message that is decoded elsewhere. The handler owns the bytes. */
  onEncoded<T>(message: Message<T>, handler: (bytes: Uint8Array<ArrayBuffer>) => void): void;
  send<T>(message: Message<T>, values: T): void;
  /** Ends the connection as if the gateway had reported this. */
  fail(failure: Failure): void;
}

export interface Notice {
  readonly level: 'info' | 'error';
  /** What happened and what to do next, in plain words. */
  readonly message: string;
}

/** A part of the element's API. It fires `change` whenever one of its properties has a new value. */
export class ConsolePart extends EventTarget {
  protected changed(): void {
    this.dispatchEvent(new Event('change'));
  }
}
