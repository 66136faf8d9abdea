import {
  CLIPBOARD_FORMATS,
  type ClipboardFormat,
  type ClipboardPresence,
  clipboardAvailableMessage,
  confirmedMessage,
  copiedMessage,
} from '../../../protocol/clipboard/messages.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { onInputLost } from '../input/focus.ts';
import { onCopyKey, onPasteKey } from '../keyboard/clipboard-keys.ts';
import type { ClipboardContents } from './contents.ts';
import { CopyKey } from './copy-key.ts';
import { GuestClipboard } from './guest-clipboard.ts';
import { fingerprintOf, GUEST_REACTION_MS, LatestCopy } from './latest-copy.ts';
import { nextPaste, writeLocally } from './local-clipboard.ts';

export type { ClipboardContents, ClipboardFormat, ClipboardPresence };

const PASTED_WHAT_WAS_SENT =
  "The guest got what you sent it last. For this computer's copy, paste that into the clipboard panel.";

/**
 * `element.clipboard`: the guest's clipboard. It fires `change` at each copy, and never fetches the
 * contents by itself. Methods reject with a message that can be shown as it is.
 */
export class Clipboard extends ConsolePart {
  readonly #host: ConsoleHost;
  #guest: GuestClipboard | undefined;
  #latest = new LatestCopy();
  #unpastedText: string | undefined;
  #unpastedTimer: ReturnType<typeof setTimeout> | undefined;
  #shortcuts = { paste: true, copy: true };

  constructor(host: ConsoleHost) {
    super();
    this.#host = host;
    host.onSession((session) => this.#attach(session));
  }

  /** Whether the console is connected to a server with a clipboard, and may use it in some direction. */
  get available(): boolean {
    return this.#guest !== undefined;
  }

  /** Whether the guest has shown that it shares a clipboard. Until then, what is written may reach nobody. */
  get confirmed(): boolean {
    return this.#guest?.confirmed ?? false;
  }

  /** This computer's text, after a paste key that a guest without a confirmed clipboard has not followed. */
  get unpastedText(): string | undefined {
    return this.#unpastedText;
  }

  forgetUnpastedText(): void {
    clearTimeout(this.#unpastedTimer);
    this.#unpastedTimer = undefined;
    if (this.#unpastedText === undefined) return;
    this.#unpastedText = undefined;
    this.changed();
  }

  /** The forms of what the guest has copied; none if the last copy was not the guest's. */
  get formats(): readonly ClipboardFormat[] {
    return this.#guest?.formats ?? [];
  }

  /** Whether Ctrl+V first sends what was copied on this computer. Default: true. */
  get pasteShortcut(): boolean {
    return this.#shortcuts.paste;
  }

  set pasteShortcut(on: boolean) {
    this.#shortcuts.paste = on;
    this.changed();
  }

  /** Whether Ctrl+C and Ctrl+X also bring the guest's copy to this computer. Default: true. */
  get copyShortcut(): boolean {
    return this.#shortcuts.copy;
  }

  set copyShortcut(on: boolean) {
    this.#shortcuts.copy = on;
    this.changed();
  }

  /** Finds out whether the guest has a clipboard. Only a VM's own host can say that it has none. */
  async check(): Promise<ClipboardPresence> {
    return this.#use('clipboard-to-guest').check();
  }

  /** Replaces the guest's clipboard, and rejects if it is known to have none. The next paste key gets these contents. */
  async write(contents: ClipboardContents): Promise<void> {
    if (CLIPBOARD_FORMATS.every((format) => contents[format] === undefined)) {
      throw new TypeError('Give text, html or an image to write.');
    }
    const guest = this.#use('clipboard-to-guest');
    const latest = this.#latest;
    latest.sent();
    await guest.write(contents, { checked: true }).catch((error) => {
      latest.failed();
      throw error;
    });
  }

  writeText(text: string): Promise<void> {
    return this.write({ text });
  }

  /** Fetches those of these formats that the guest's copy has. Call it only on a person's action. */
  async read(formats: readonly ClipboardFormat[] = CLIPBOARD_FORMATS): Promise<ClipboardContents> {
    return this.#use('clipboard-from-guest').read(formats);
  }

  /** Empty if the guest has copied no text. */
  async readText(): Promise<string> {
    return (await this.read(['text'])).text ?? '';
  }

  /** Fetches the guest's copy into this computer's clipboard. Browsers allow it only during a click or key. */
  async copyToLocal(formats: readonly ClipboardFormat[] = CLIPBOARD_FORMATS): Promise<void> {
    const guest = this.#use('clipboard-from-guest');
    const present = guest.formats.filter((format) => formats.includes(format));
    if (present.length === 0)
      throw new Error('There is nothing to fetch. Copy something in the guest first.');
    const contents = guest.read(present);
    await writeLocally(present, contents);
    const { text } = await contents;
    this.#latest.sawLocally(text === undefined ? undefined : await fingerprintOf({ text }));
  }

  #use(direction: 'clipboard-to-guest' | 'clipboard-from-guest'): GuestClipboard {
    const { session } = this.#host;
    if (!session) throw new Error('The console is not connected. Connect, and try again.');
    if (!session.inControl)
      throw new Error('Only the person in control can use the clipboard. Ask for control.');
    if (!session.can(direction)) {
      const way = direction === 'clipboard-to-guest' ? 'to' : 'from';
      throw new Error(`You may not copy ${way} this machine. Its administrator can allow it.`);
    }
    if (!this.#guest) throw new Error("This machine's server has no clipboard. Type the text instead.");
    return this.#guest;
  }

  #attach(session: Session): void {
    const { signal } = session;
    const latest = new LatestCopy();
    const copyKey = new CopyKey();
    this.#latest = latest;
    session.on(clipboardAvailableMessage, ({ available }) => {
      this.#guest = available ? new GuestClipboard(session) : undefined;
      this.changed();
    });
    session.on(confirmedMessage, ({ confirmed }) => {
      if (this.#guest) this.#guest.confirmed = confirmed;
      if (confirmed) this.forgetUnpastedText();
      this.changed();
    });
    session.on(copiedMessage, ({ by, formats }) => {
      latest.copied(by, performance.now());
      this.#guest?.replaced(formats);
      this.changed();
      this.#follow(copyKey);
    });
    session.lifetime.add(() => {
      this.#guest = undefined;
      this.forgetUnpastedText();
      this.changed();
    });

    const onInput = () => {
      latest.input(performance.now());
      copyKey.movedOn();
    };
    const onLeave = () => {
      latest.left();
      copyKey.movedOn();
    };
    for (const type of ['keydown', 'pointerup']) {
      this.#host.frame.addEventListener(type, onInput, { signal, capture: true });
    }
    onInputLost(this.#host, onLeave, signal);
    const pastes = () => this.pasteShortcut && session.can('clipboard-to-guest');
    onPasteKey(this.#host, () => (pastes() ? this.#paste(latest) : undefined), signal);
    onCopyKey(this.#host, () => copyKey.pressed(performance.now()), signal);
  }

  async #paste(latest: LatestCopy): Promise<void> {
    const contents = await nextPaste();
    if (!contents) return;
    try {
      const source = latest.pasted(await fingerprintOf(contents));
      if (source === 'sent') this.#host.notify({ level: 'info', message: PASTED_WHAT_WAS_SENT });
      if (source !== 'local') return;
      this.forgetUnpastedText();
      await this.#guest?.write(contents, { checked: false });
      if (!this.confirmed) this.#expectPaste(contents.text);
    } catch (error) {
      latest.failed();
      this.#report(error);
    }
  }

  /** A guest that pastes asks for the contents, which confirms its clipboard and ends this wait. */
  #expectPaste(text: string | undefined): void {
    const giveUp = async () => {
      // Where Ctrl+V is no paste, as in a terminal, nothing is amiss.
      await this.#guest?.check().catch(() => {});
      if (this.confirmed || this.#unpastedTimer !== timer) return;
      this.#unpastedText = text;
      this.changed();
    };
    const timer = setTimeout(giveUp, this.available ? GUEST_REACTION_MS : 0);
    this.#unpastedTimer = timer;
  }

  /** One format only, since each fetch can hold up the VM's input. */
  #follow(copyKey: CopyKey): void {
    const format = (['text', 'image', 'html'] as const).find((each) => this.formats.includes(each));
    if (!format || !this.copyShortcut || !copyKey.claims(performance.now())) return;
    this.copyToLocal([format]).catch((error) => this.#report(error));
  }

  #report(error: unknown): void {
    this.#host.notify({ level: 'error', message: (error as Error).message });
  }
}
