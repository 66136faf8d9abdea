import { rdpWebBroken } from '../../../protocol/failures/embedding.ts';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { make, Panel } from '../panel.ts';
import { askAdmission, NotSignedIn } from './admission.ts';
import { API_DISCONNECT, lastErrorOf } from './last-error.ts';
import { type KeyChange, MAX_SCANCODE_BYTES, parseScancodes } from './scancodes.ts';

export const RDPWEB_UUID = '747f07ac-c30b-4439-826d-7b5c67fd47e7';

/** A guest's keyboard buffer is small. */
const KEY_INTERVAL_MS = 10;
/** A page sets the width and the height one after the other, and again at each move of its window's edge. */
const SIZE_SETTLE_MS = 400;

const READ_ONLY = new Map([
  ['UUID', RDPWEB_UUID],
  ['version', '1.2.28 (vrdp-web)'],
  ['keyboardLayouts', 'en,de'],
]);

/** What the control tells the script around it. */
interface ControlListener {
  event(name: 'Connected' | 'ServerRedirect' | 'Disconnected'): void;
  resized(size: Size): void;
}

/** Stands where the Flash object stood, and has its methods. */
export class RdpWebControl extends HTMLElement {
  readonly #panel = new Panel(this);
  readonly #console = this.#panel.console;
  readonly #properties = new Map([
    ['serverPort', '3389'],
    ['keyboardLayout', 'en'],
  ]);
  readonly #keys: KeyChange[] = [];
  #gateway!: URL;
  #listener!: ControlListener;
  #lastError = '';
  /** Stands for one `connect`, until its `Disconnected`. */
  #attempt: object | undefined;
  #hasOpened = false;
  /** Why the link was lost, while one try is made to get it back. */
  #loss: Failure | undefined;
  #keyTimer: number | undefined;
  #sizeTimer: number | undefined;

  static create(gateway: URL, listener: ControlListener): RdpWebControl {
    if (!customElements.get('rdpweb-control')) customElements.define('rdpweb-control', RdpWebControl);
    const control = new RdpWebControl();
    control.#gateway = gateway;
    control.#listener = listener;
    control.#console.setAttribute('gateway', gateway.href);
    control.#console.on('statechange', () => control.#follow());
    control.#console.on('screenresize', listener.resized);
    return control;
  }

  getProperty(name: string): string {
    if (name === 'lastError') return this.#lastError;
    return READ_ONLY.get(name) ?? this.#properties.get(name) ?? '';
  }

  setProperty(name: string, value: unknown): void {
    this.#properties.set(name, String(value ?? ''));
    if (name === 'keyboardLayout') this.#console.keyboard.layout = value === 'de' ? 'de' : 'us';
    if (name === 'displayWidth' || name === 'displayHeight') {
      clearTimeout(this.#sizeTimer);
      this.#sizeTimer = window.setTimeout(() => this.#requestSize(), SIZE_SETTLE_MS);
    }
  }

  connect(): void {
    const attempt = {};
    this.#attempt = attempt;
    this.#console.disconnect();
    this.#loss = undefined;
    this.#lastError = '';
    this.#panel.say('Connecting…');
    this.#open(attempt).catch((error) => {
      if (this.#attempt !== attempt) return;
      const own: Failure = rdpWebBroken({ reason: error.message });
      this.#fail(error instanceof FailureError ? error.failure : own, error instanceof NotSignedIn);
    });
  }

  disconnect(): void {
    if (!this.#attempt) return;
    this.#panel.say('Disconnected.');
    this.#end(API_DISCONNECT);
  }

  keyboardSendCAD(): void {
    this.keyboardSendScancodes('1d 38 e0 53 e0 d3 b8 9d');
  }

  keyboardSendScancodes(text: string): void {
    const changes = parseScancodes(String(text));
    if (this.#keys.length > MAX_SCANCODE_BYTES) throw new RangeError('Too many scancodes are waiting.');
    if (!this.#console.can('control')) return;
    this.#keys.push(...changes);
    if (this.#keyTimer === undefined) this.#sendNextKey();
  }

  rightMouseDown(): void {
    this.#console.pointer.setButton('right', true);
  }

  rightMouseUp(): void {
    this.#console.pointer.setButton('right', false);
  }

  mouseOut(): void {
    this.rightMouseUp();
  }

  async #open(attempt: object): Promise<void> {
    const serverAddress = this.getProperty('serverAddress');
    if (!serverAddress.trim()) throw new Error('Set serverAddress before connecting.');
    const serverPort = Number(this.getProperty('serverPort')) || undefined;
    const [username, password, domain] = ['Username', 'Password', 'Domain'].map((name) =>
      this.getProperty(`logon${name}`),
    ) as [string, string, string];

    const { machine, ticket } = await askAdmission(this.#gateway, { serverAddress, serverPort });
    if (this.#attempt !== attempt || !this.isConnected) return;
    this.#console.setAttribute('machine', machine);
    // Empty fields leave the logon to a password that the gateway has stored.
    const credentials = username || password ? { username, password, domain } : undefined;
    this.#console.connect({ ticket, credentials });
  }

  #follow(): void {
    const { state, failure, retryAt } = this.#console;
    if (state === 'connected') {
      // As after a teleport or a change of port: the display closed, and the gateway has found it again.
      if (this.#loss?.code === 'connection-lost') this.#listener.event('ServerRedirect');
      if (!this.#loss) this.#requestSize();
      this.#loss = undefined;
      this.#hasOpened = true;
      this.#panel.say();
      this.#listener.event('Connected');
    } else if (failure && (state === 'failed' || !this.#hasOpened || (retryAt && this.#loss))) {
      this.#fail(failure);
    } else if (failure) {
      this.#loss = failure;
      this.#panel.say('Reconnecting…');
    }
  }

  #fail(failure: Failure, offerSignIn = false): void {
    const signIn = make('a', { href: this.#gateway.href, target: '_blank' }, 'Sign in to vrdp-web');
    this.#panel.say(offerSignIn ? signIn : failure.message);
    this.#end(lastErrorOf(failure));
  }

  #end(lastError: string): void {
    this.#hasOpened = false;
    this.#attempt = undefined;
    this.#lastError = lastError;
    this.#keys.length = 0;
    this.#console.disconnect();
    this.#listener.event('Disconnected');
  }

  #requestSize(): void {
    const width = Number.parseInt(this.getProperty('displayWidth'), 10);
    const height = Number.parseInt(this.getProperty('displayHeight'), 10);
    clearTimeout(this.#sizeTimer);
    if (width > 0 && height > 0) this.#console.view.resizeGuest({ width, height });
  }

  #sendNextKey(): void {
    const change = this.#keys.shift();
    this.#keyTimer = change && window.setTimeout(() => this.#sendNextKey(), KEY_INTERVAL_MS);
    if (change) this.#console.keyboard.setKey(change.key, change.down);
  }
}
