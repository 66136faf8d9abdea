import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import {
  inputDroppedMessage,
  keyDownMessage,
  keyUpMessage,
  MAX_WHEEL_NOTCHES,
  playedMessage,
  playMessage,
  pointerMessage,
  releaseKeysMessage,
  releaseLeftoverButtonsMessage,
  stopPlayingMessage,
  touchMessage,
  wheelMessage,
} from '../../../protocol/input/messages.ts';
import { isModifier, type KeyCode } from '../../../protocol/keyboard/scancodes.ts';
import { Button } from '../../../protocol/screen/guest-input.ts';
import { Allowance } from '../../base/allowance.ts';
import type { Viewer } from '../../core/consoles/console-feature.ts';
import { ChordPlayer } from './chord-player.ts';
import type { GuestDevices } from './guest-devices.ts';
import { StallWatch } from './stall-watch.ts';

/** Several times what two hands produce on a fast display. A wheel notch counts as one event. */
export const MAX_EVENTS_PER_SECOND = 1000;
/** Room for what arrives at once after the network has stalled. */
export const MAX_EVENT_BURST = 4000;
const WARNING_INTERVAL_MS = 10_000;

const ALL_BUTTONS = Button.left | Button.right | Button.middle;

const nothingLapsed = () => ({ modifiers: new Set<KeyCode>(), buttons: 0, touches: false });

/** One viewer's input on its way to the guest. Over the rate limit, only releases pass. */
export class ViewerInput {
  readonly #viewer: Viewer;
  readonly #devices: GuestDevices;
  readonly #player: ChordPlayer;
  readonly #allowance = new Allowance({ burst: MAX_EVENT_BURST, perSecond: MAX_EVENTS_PER_SECOND });
  readonly #stallWatch: StallWatch;
  /** What was let go of during a stall, while the viewer still holds it. */
  #lapsed = nothingLapsed();
  #warnedAt = Number.NEGATIVE_INFINITY;

  constructor(viewer: Viewer, devices: GuestDevices) {
    this.#viewer = viewer;
    this.#devices = devices;
    this.#player = new ChordPlayer(devices, (count) => viewer.send(playedMessage, { count }));
    this.#stallWatch = new StallWatch(
      viewer,
      () => this.#holdsAnything(),
      () => this.#lapse(),
    );
    this.#listenToKeys();
    this.#listenToPointers();
    viewer.onControlChange(() => this.releaseAll());
    viewer.lifetime.add(() => this.releaseAll());
  }

  /** Lets go of every key, button and finger of this viewer's, and stops its typing. */
  releaseAll(): void {
    this.#player.stop();
    this.#devices.releaseAll(this);
    this.#lapsed = nothingLapsed();
  }

  #holdsAnything(): boolean {
    const { keys, buttons, touches } = this.#devices.heldBy(this);
    return keys.length > 0 || buttons !== 0 || touches;
  }

  /** Should the link come back, buttons and fingers stay up: going down again would be another click. */
  #lapse(): void {
    const { keys, buttons, touches } = this.#devices.heldBy(this);
    for (const key of keys.filter(isModifier)) this.#lapsed.modifiers.add(key);
    this.#lapsed.buttons |= buttons;
    this.#lapsed.touches ||= touches;
    this.#devices.releaseAll(this);
  }

  /** Lapsed modifiers go down again first, or a Ctrl+C that was held up would type a "c". */
  #press(action: () => void): void {
    for (const key of this.#lapsed.modifiers) this.#devices.keyDown(this, key);
    this.#lapsed.modifiers.clear();
    action();
    this.#stallWatch.start();
  }

  #listenToKeys(): void {
    const viewer = this.#viewer;
    const devices = this.#devices;
    viewer.on(keyDownMessage, 'control', ({ key, locks }) => {
      if (this.#admit()) this.#press(() => devices.keyDown(this, key, locks));
    });
    viewer.on(keyUpMessage, 'control', ({ key }) => {
      this.#lapsed.modifiers.delete(key);
      if (devices.holdsKey(this, key) || this.#admit()) devices.keyUp(this, key);
    });
    viewer.on(releaseKeysMessage, 'control', () => {
      this.#lapsed.modifiers.clear();
      devices.releaseKeys(this);
    });
    viewer.on(playMessage, 'control', ({ chords, text }) => {
      if (this.#player.playing) throw new ProtocolError('play message', 'the last one is still playing');
      if (this.#admit()) this.#press(() => this.#player.play(chords, text));
      else this.#player.play([], text);
    });
    viewer.on(stopPlayingMessage, 'control', () => this.#player.stop());
  }

  #listenToPointers(): void {
    const viewer = this.#viewer;
    const devices = this.#devices;
    viewer.on(pointerMessage, 'control', ({ position, buttons }) => {
      this.#lapsed.buttons &= buttons;
      const down = buttons & ALL_BUTTONS & ~this.#lapsed.buttons;
      if (!this.#admit()) devices.releaseButtons(this, buttons);
      else if (down) this.#press(() => devices.pointer(this, position, down));
      else devices.pointer(this, position, 0);
    });
    viewer.on(releaseLeftoverButtonsMessage, 'control', ({ buttons }) => {
      if (this.#admit()) devices.releaseLeftovers(buttons);
    });
    viewer.on(wheelMessage, 'control', ({ notches }) => {
      const count = Math.min(Math.abs(notches), MAX_WHEEL_NOTCHES);
      if (count > 0 && this.#admit(count)) this.#press(() => devices.wheel(Math.sign(notches) * count));
    });
    viewer.on(touchMessage, 'control', ({ contacts }) => {
      if (contacts.length === 0) {
        this.#lapsed.touches = false;
        devices.touch(this, contacts);
      } else if (!this.#lapsed.touches && this.#admit()) this.#press(() => devices.touch(this, contacts));
    });
  }

  #admit(events = 1): boolean {
    if (this.#allowance.spend(events)) return true;
    const now = performance.now();
    if (now - this.#warnedAt >= WARNING_INTERVAL_MS) {
      this.#warnedAt = now;
      this.#viewer.send(inputDroppedMessage, {});
    }
    return false;
  }
}
