import {
  keyDownMessage,
  keyUpMessage,
  MAX_CHORD_KEYS,
  releaseKeysMessage,
  unicodeOfferMessage,
  type WantedLocks,
} from '../../../protocol/input/messages.ts';
import { isLayoutId, LAYOUT_IDS, type LayoutId } from '../../../protocol/keyboard/layout-ids.ts';
import {
  isKeyCode,
  isModifier,
  type KeyCode,
  type Meaning,
  requireKeys,
} from '../../../protocol/keyboard/scancodes.ts';
import type { Message } from '../../../protocol/relay/message.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { onInputLost } from '../input/focus.ts';
import { Leftovers } from '../input/leftovers.ts';
import { howFar, reportRefusals } from '../input/notices.ts';
import { Outbox } from '../input/outbox.ts';
import { panByKey } from '../view/panning.ts';
import { ChordQueue, type Job, type Outcome } from './chord-queue.ts';
import { announceCopy, announcePaste } from './clipboard-keys.ts';
import { KeyMeanings } from './key-meanings.ts';
import { OnScreenField } from './on-screen-field.ts';
import { PhysicalKeys, type Platform } from './physical-keys.ts';
import { type Stickiness, StickyModifiers } from './sticky-modifiers.ts';
import { captureSystemKeys } from './system-keys.ts';

export type { KeyCode, LayoutId, Stickiness };

const loadLayouts = () => import('../../../protocol/keyboard/layout.ts');

/**
 * `element.keyboard`. While the console has the focus, every key goes to the guest by its place on the
 * keyboard. Ctrl+Alt+Home gives the focus up, and fires `leave`.
 */
export class Keyboard extends ConsolePart {
  readonly #host: ConsoleHost;
  readonly #physical: PhysicalKeys;
  readonly #meanings = new KeyMeanings(platform());
  readonly #field: OnScreenField;
  readonly #sticky = new StickyModifiers({
    down: (key) => this.#keyDown(key, { caps: undefined, num: undefined, scroll: undefined }),
    up: (key) => this.#send(keyUpMessage, { key }),
    changed: () => this.changed(),
  });
  readonly #leftovers: Leftovers;
  #queue: ChordQueue | undefined;
  #layout: LayoutId = 'us';
  #unicode = false;
  #progress: number | undefined;

  constructor(host: ConsoleHost) {
    super();
    this.#host = host;
    this.#leftovers = Leftovers.of(host);
    this.#physical = new PhysicalKeys(platform(), {
      down: (key, locks, cause) => this.#keyDown(key, locks, this.#meaningOf(key, cause)),
      up: (key) => this.#keyUp(key),
    });
    this.#field = new OnScreenField(host, {
      edited: (removed, added) => this.#typeEdit(removed, added),
      toggled: () => this.changed(),
    });
    host.canvas.tabIndex = 0;
    host.canvas.role = 'application';
    host.canvas.ariaLabel = "The guest's screen. Keys go to the guest; Ctrl+Alt+Home leaves it.";
    host.onSession((session) => this.#attach(session));
  }

  /** The id of the layout that the guest uses, by which text is typed. Default: `us`. */
  get layout(): LayoutId {
    return this.#layout;
  }

  set layout(id: LayoutId) {
    if (!isLayoutId(id))
      throw new RangeError(`There is no layout "${id}". Choose from ${LAYOUT_IDS.join(', ')}.`);
    this.#layout = id;
    this.changed();
  }

  /** Whether the left Command key of an Apple keyboard is the guest's Ctrl. Default: true. */
  get commandAsControl(): boolean {
    return this.#physical.commandAsControl;
  }

  set commandAsControl(on: boolean) {
    this.#physical.commandAsControl = on;
    this.changed();
  }

  /** Whether a phone's own keyboard is up. Browsers bring it up only during a tap. */
  get onScreen(): boolean {
    return this.#field.open;
  }

  set onScreen(on: boolean) {
    this.#field.open = on;
  }

  /** How much of a text is typed, from 0 to 1, while `sendText` is at work. */
  get progress(): number | undefined {
    return this.#progress;
  }

  get sticky(): ReadonlyMap<KeyCode, Stickiness> {
    return this.#sticky.held;
  }

  /** Takes a modifier from up to `once`, then to `locked`, then up again. Ignored while a text is typed. */
  toggleSticky(key: KeyCode): void {
    if (!isKeyCode(key) || !isModifier(key))
      throw new RangeError(`${key} is not a modifier, such as AltLeft.`);
    if (!this.#host.session?.can('control') || this.#typing) return;
    this.#sticky.toggle(key);
  }

  /** Holds one key down, or lets it go. Ignored while a text is typed. */
  setKey(key: KeyCode, down: boolean): void {
    requireKeys([key]);
    if (!this.#host.session?.can('control') || this.#typing) return;
    if (down) this.#keyDown(key, undefined);
    else this.#keyUp(key);
  }

  /** Lets go of every key that is down, sticky modifiers included. */
  releaseKeys(): void {
    this.#send(releaseKeysMessage, {});
    this.#forgetKeys();
  }

  /** Presses keys together, named as in `KeyboardEvent.code`. Resolves to whether they were sent. */
  async sendKeys(...keys: KeyCode[]): Promise<boolean> {
    requireKeys(keys);
    if (keys.length === 0 || keys.length > MAX_CHORD_KEYS) {
      throw new RangeError(`Send 1 to ${MAX_CHORD_KEYS} keys together.`);
    }
    return (await this.#play({ text: false, chords: () => [keys] }))?.ending === 'complete';
  }

  /**
   * Types text on the guest's layout, and resolves to whether it got to the end; if not, a `notice` says how
   * far. Rejects, with nothing typed, if the layout lacks a character.
   * Meanwhile the real keyboard is ignored, but Escape stops it. `slow` is for a guest that loses keys.
   */
  async sendText(text: string, { slow = false } = {}): Promise<boolean> {
    const id = this.#layout;
    const outcome = await this.#play({
      text: true,
      layout: id,
      confirm: true,
      slow,
      chords: async () => (await this.#loadLayout(id)).spell(text),
      progress: (share) => {
        if (share === 0) this.releaseKeys();
        this.#progress = share;
        this.changed();
      },
    });
    if (outcome && outcome.ending !== 'complete')
      this.#host.notify(howFar(text, await this.#loadLayout(id), outcome));
    return outcome?.ending === 'complete';
  }

  /** Cancels the text that is being typed, and all that waits behind it. */
  stopTyping(): void {
    this.#queue?.stop();
  }

  /** Why `sendText` would reject this text, if it would. It names the characters that have no keys. */
  async problemWith(text: string): Promise<string | undefined> {
    return (await this.#loadLayout()).problemWith(text);
  }

  /** The values that `layout` may take. */
  async layouts(): Promise<{ id: LayoutId; name: string }[]> {
    return (await loadLayouts()).listLayouts();
  }

  /** Any other key, and above all a modifier, would change the text. */
  get #typing(): boolean {
    return this.#progress !== undefined;
  }

  async #loadLayout(id = this.#layout) {
    return new (await loadLayouts()).Layout(id, this.#unicode);
  }

  #attach(session: Session): void {
    const { frame, root } = this.#host;
    const { signal } = session;
    this.#queue = new ChordQueue(session, this.#leftovers);

    frame.addEventListener('keydown', (event) => this.#onKeyDown(event, session), { signal });
    frame.addEventListener('keyup', (event) => this.#onKeyUp(event), { signal });
    // Captured, so that modifiers reach the guest before the click or the notch that they modify.
    const early = { signal, capture: true, passive: true };
    const match = (event: PointerEvent) =>
      event.pointerType === 'mouse' && !this.#typing && this.#physical.matchModifiers(event);
    frame.addEventListener('pointerdown', match, early);
    frame.addEventListener('wheel', () => this.#physical.flush(), early);
    root.addEventListener('pointerup', () => this.#sticky.spend(), { signal });
    onInputLost(this.#host, () => this.releaseKeys(), signal);
    captureSystemKeys(this.#host, session);

    this.#unicode = false;
    session.on(unicodeOfferMessage, () => {
      this.#unicode = true;
      this.#meanings.learnAccents().catch(() => {}); // The other keys work without.
    });
    reportRefusals(this.#host, session);
    session.onControlChange((yours) => yours || this.releaseKeys());
    session.lifetime.add(() => this.#forgetKeys());
  }

  #onKeyDown(event: KeyboardEvent, session: Session): void {
    if (panByKey(this.#host.frame, event) || !session.can('control') || this.#field.takes(event)) return;
    // The page's own shortcuts must not act on what is meant for the guest.
    event.stopPropagation();

    if (event.key === 'Home' && event.ctrlKey && event.altKey) {
      event.preventDefault();
      this.#host.element.blur();
      this.dispatchEvent(new Event('leave'));
    } else if (this.#typing) {
      event.preventDefault();
      if (event.key === 'Escape') this.stopTyping();
    } else {
      const clipboardReady = announcePaste(this.#host, event);
      if (clipboardReady) Outbox.of(session).waitFor(clipboardReady);
      else event.preventDefault();
      this.#physical.keyDown(event);
      announceCopy(this.#host, event);
    }
  }

  #onKeyUp(event: KeyboardEvent): void {
    if (!this.#host.session?.can('control')) return;
    // Firefox opens its menu bar as Alt comes up.
    event.preventDefault();
    event.stopPropagation();
    this.#physical.keyUp(event);
  }

  #typeEdit(removed: string, added: string): void {
    const id = this.#layout;
    const chords = async () => {
      const layout = await this.#loadLayout(id);
      const problem = layout.problemWith(added);
      if (problem) this.#host.notify({ level: 'error', message: problem });
      return layout.spellEdit(removed, added);
    };
    this.#play({ text: true, layout: id, chords }).catch(({ message }) =>
      this.#host.notify({ level: 'error', message }),
    );
  }

  async #play(job: Job): Promise<Outcome | undefined> {
    if (!this.#queue || !this.#host.session?.can('control')) return undefined;
    const outcome = await this.#queue.add(job);
    this.#sticky.spend();
    return outcome;
  }

  /** The browser knows nothing of a sticky Shift. */
  #meaningOf(key: KeyCode, cause: Event): Meaning | undefined {
    if (!(cause instanceof KeyboardEvent) || cause.code !== key) return undefined;
    const meaning = this.#meanings.of(cause, this.#layout);
    return this.sticky.has('ShiftLeft') || this.sticky.has('ShiftRight') ? undefined : meaning;
  }

  #keyDown(key: KeyCode, locks: WantedLocks | undefined, meaning?: Meaning): void {
    this.#leftovers.keys.add(key);
    this.#send(keyDownMessage, { key, locks, meaning });
  }

  #keyUp(key: KeyCode): void {
    this.#send(keyUpMessage, { key });
    this.#sticky.noteRelease(key);
  }

  #forgetKeys(): void {
    this.#physical.reset();
    this.#sticky.forget();
  }

  #send<T>(message: Message<T>, values: T): void {
    const { session } = this.#host;
    if (session?.can('control')) Outbox.of(session).send(message, values);
  }
}

function platform(): Platform {
  const system = `${navigator.platform} ${navigator.userAgent}`;
  if (/Win(dows|32)/.test(system)) return 'windows';
  return /Mac|iPhone|iPad/.test(system) ? 'apple' : 'other';
}
