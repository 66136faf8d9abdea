import { toUtf8 } from '../../protocol/bytes/text.ts';
import { Emitter } from '../../protocol/events/emitter.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import type { Permission } from '../../protocol/relay/permission.ts';
import {
  type Credentials,
  MAX_CREDENTIAL_BYTES,
  MAX_MONITORS,
} from '../../protocol/relay/session-messages.ts';
import type { Size } from '../../protocol/screen/geometry.ts';
import { serverStalledMessage } from '../../protocol/view/messages.ts';
import { Clipboard } from './clipboard/clipboard.ts';
import { Connection, type ConsoleState } from './connection.ts';
import { type Expiry, watchExpiry } from './expiry.ts';
import type { ConsoleHost, Notice } from './host.ts';
import { Keyboard } from './keyboard/keyboard.ts';
import { Picture } from './picture/picture.ts';
import { Pointer } from './pointer/pointer.ts';
import { Recording } from './recording/recording.ts';
import { Route } from './route.ts';
import { ScreenText } from './screen-text/screen-text.ts';
import { createShadowTree } from './shadow-tree.ts';
import { Sharing } from './sharing/sharing.ts';
import { Microphone } from './sound/microphone.ts';
import { Sound } from './sound/sound.ts';
import type { TicketSource } from './ticket.ts';
import { Usb } from './usb/usb.ts';
import { View } from './view/view.ts';

export interface ConnectOptions {
  /** For the VM's own logon. They are kept in memory, for reconnections, and nowhere else. */
  readonly credentials?: Partial<Credentials> | undefined;
  /** The `consent` of the last failure, once a person has accepted its risk. */
  readonly consent?: string | undefined;
  /** A bearer token, such as a guest's pass, to use in place of the browser's sign-in. */
  readonly token?: string | undefined;
  /** From `POST /api/machines/ID/tickets`. A page on another origin than the gateway's needs one. */
  readonly ticket?: TicketSource | undefined;
  /** Only watches, and never takes control. The picture shrinks with the element, and has three frames a second. */
  readonly tile?: boolean | undefined;
}

/** The element's events, each a `CustomEvent` with this `detail`. None bubbles. */
export interface ConsoleEvents {
  /** `state`, `failure` or `retryAt` has changed. */
  statechange: ConsoleState;
  /** `stall` has changed. The detail says whether there is one. */
  stallchange: boolean;
  /** Control has come to this person (true) or gone to another, which changes what `can` answers. */
  controlchange: boolean;
  /** The ticket's end is known, has moved or has come near. There is none while the console is not connected. */
  expirychange: Expiry | undefined;
  /** The guest's screen has a new size. */
  screenresize: Size;
  /** The server refused the logon: call `connect` with credentials. */
  credentials: Failure;
  /** The console has failed for another reason, and does not try again unless it finds a stopped machine running. */
  failure: Failure;
  /** Something to tell the person, while the console goes on. */
  notice: Notice;
}

/**
 * `<vrdp-console>`: one monitor of one machine. Its attributes are read by `connect`: `machine` (an id),
 * `monitor` (from 1) and `gateway` (its address; by default the page's own folder). `view-only` counts at
 * once. For CSS, it sets `state` as an attribute, and has `stalled` and `expiring` while it is so.
 */
export class VrdpConsole extends HTMLElement {
  static readonly observedAttributes = ['view-only'];

  readonly picture: Picture;
  readonly view: View;
  readonly keyboard: Keyboard;
  readonly pointer: Pointer;
  readonly clipboard: Clipboard;
  readonly screenText: ScreenText;
  readonly sound: Sound;
  readonly microphone: Microphone;
  readonly usb: Usb;
  readonly recording: Recording;
  readonly sharing: Sharing;
  readonly #connection = new Connection();
  #tile = false;
  #expiry: Expiry | undefined;

  constructor() {
    super();
    const connection = this.#connection;
    const resized = new Emitter<Size>();
    const painted = new Emitter();
    const host: ConsoleHost = {
      ...createShadowTree(this),
      element: this,
      get session() {
        return connection.session;
      },
      isTile: () => this.#tile,
      onDial: connection.onDial,
      onSession: connection.onSession,
      onResize: resized.subscribe,
      onPaint: painted.subscribe,
      machineUrl: (path) => new URL(`${this.#machineUrl()}/${path}`),
      notify: (notice) => this.#fire('notice', notice),
    };

    this.picture = new Picture(host, { resized, painted });
    this.view = new View(host);
    this.keyboard = new Keyboard(host);
    this.pointer = new Pointer(host, this.view);
    this.clipboard = new Clipboard(host);
    this.screenText = new ScreenText(host);
    this.sound = new Sound(host);
    this.microphone = new Microphone(host);
    this.usb = new Usb(host);
    this.recording = new Recording(host);
    this.sharing = new Sharing(host, this.view);

    resized.subscribe((size) => this.#fire('screenresize', size));
    connection.onSession((session) => {
      session.onControlChange((yours) => this.#fire('controlchange', yours));
      const stallChanged = () => {
        this.toggleAttribute('stalled', this.stall !== undefined);
        this.#fire('stallchange', this.stall !== undefined);
      };
      session.onStallChange(stallChanged);
      session.on(serverStalledMessage, stallChanged);
      session.lifetime.add(() => session.stall && stallChanged());
      watchExpiry(session, (expiry) => {
        this.#expiry = expiry;
        this.toggleAttribute('expiring', expiry?.soon === true);
        this.#fire('expirychange', expiry);
      });
    });
    connection.onChange(() => {
      this.setAttribute('state', this.state);
      this.#fire('statechange', this.state);
    });
    connection.onFailure((failure) =>
      this.#fire(failure.code === 'logon-refused' ? 'credentials' : 'failure', failure),
    );
  }

  get state(): ConsoleState {
    return this.#connection.state;
  }

  /** While connected: who has been silent for seconds, the gateway or the machine. Input is dropped meanwhile. */
  get stall(): Failure | undefined {
    return this.#connection.session?.stall;
  }

  /** Why the state is `failed` or `reconnecting`. */
  get failure(): Failure | undefined {
    return this.#connection.failure;
  }

  /** When the next attempt begins, as `Date.now()` counts, while one is waiting. */
  get retryAt(): number | undefined {
    return this.#connection.retryAt;
  }

  /** While connected with a ticket: when that ends. */
  get expiry(): Expiry | undefined {
    return this.#expiry;
  }

  /** The attribute `view-only`: it gives up all but picture and sound. A change reconnects a live console. */
  get viewOnly(): boolean {
    // Preact and Vue write a false value out.
    return (this.getAttribute('view-only') ?? 'false') !== 'false';
  }

  set viewOnly(viewOnly: boolean) {
    if (viewOnly) this.setAttribute('view-only', '');
    else this.removeAttribute('view-only');
  }

  /** How the gateway's connection to the machine is protected, while connected. */
  get security(): 'tls' | 'standard' | 'none' | undefined {
    return this.#connection.session?.opened?.security;
  }

  /** Whether the console is connected, and the gateway allows this now: some things only the person in control. */
  can(permission: Permission): boolean {
    return this.#connection.session?.can(permission) ?? false;
  }

  /** Opens the console, in place of any earlier connection. Throws if an attribute or option is invalid. */
  connect({ credentials, consent, token, ticket, tile = false }: ConnectOptions = {}): void {
    const monitor = Number(this.getAttribute('monitor') ?? 1);
    if (!Number.isInteger(monitor) || monitor < 1 || monitor > MAX_MONITORS) {
      throw new RangeError(`The monitor must be a number from 1 to ${MAX_MONITORS}.`);
    }
    const route = new Route(this.#machineUrl(), token, ticket);
    const request = { monitor, consent, credentials: credentials && complete(credentials), watchOnly: tile };
    this.#tile = tile;
    this.#connection.open(route, request);
  }

  /** Cuts the wait until `retryAt` short. The back-off goes on, where `connect` would start anew. */
  retryNow(): void {
    this.#connection.retryNow();
  }

  /** Closes the console, or cancels connecting and reconnecting. The last picture stays. */
  disconnect(): void {
    this.#connection.close();
  }

  /** The guest's screen as a PNG, at its own size and without the pointer. */
  screenshot(): Promise<Blob> {
    return this.picture.toPng();
  }

  /** Like `addEventListener`, but typed. Returns the function that removes the listener. */
  on<Name extends keyof ConsoleEvents>(
    name: Name,
    listener: (detail: ConsoleEvents[Name]) => void,
  ): () => void {
    const unwrap = (event: Event) => listener((event as CustomEvent).detail);
    this.addEventListener(name, unwrap);
    return () => this.removeEventListener(name, unwrap);
  }

  connectedCallback(): void {
    this.setAttribute('state', this.state);
  }

  attributeChangedCallback(): void {
    this.#connection.setViewOnly(this.viewOnly);
  }

  disconnectedCallback(): void {
    // An element that is only being moved is back in the document by then.
    queueMicrotask(() => this.isConnected || this.disconnect());
  }

  #machineUrl(): URL {
    const machine = this.getAttribute('machine');
    if (!machine) throw new TypeError('Set the machine attribute to the id of a machine.');
    const gateway = new URL(this.getAttribute('gateway')?.replace(/\/?$/, '/') ?? './', document.baseURI);
    return new URL(`api/machines/${encodeURIComponent(machine)}`, gateway);
  }

  #fire<Name extends keyof ConsoleEvents>(name: Name, detail: ConsoleEvents[Name]): void {
    this.dispatchEvent(new CustomEvent(name, { detail }));
  }
}

function complete({ username = '', password = '', domain = '' }: Partial<Credentials>): Credentials {
  if ([username, password, domain].some((text) => toUtf8(text).length > MAX_CREDENTIAL_BYTES)) {
    throw new RangeError(`A user name, password or domain may have at most ${MAX_CREDENTIAL_BYTES} bytes.`);
  }
  return { username, password, domain };
}
