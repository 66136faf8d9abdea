import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import {
  inputDroppedMessage,
  inputRefusedMessage,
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
import type { Screen, Viewer } from '../../core/consoles/console-feature.ts';
import { ChordPlayer } from './chord-player.ts';
import type { GuestDevices } from './guest-devices.ts';
import type { PauseWatch } from './pause-watch.ts';

/** Several times what two hands produce on a fast display. A wheel notch counts as one event. */
export const MAX_EVENTS_PER_SECOND = 1000;
/** Room for what arrives at once after the network has stalled. */
export const MAX_EVENT_BURST = 4000;
const WARNING_INTERVAL_MS = 5000;

const ALL_BUTTONS = Button.left | Button.right | Button.middle;

const nothingLapsed = () => ({ modifiers: new Set<KeyCode>(), buttons: 0, touches: false });

/** Why only releases pass. */
type Refusal = 'late' | 'paused' | 'server' | 'rate';

/** One viewer's input on its way to the guest. */
export class ViewerInput {
  readonly #viewer: Viewer;
  readonly #devices: GuestDevices;
  readonly #pause: PauseWatch;
  readonly #screen: Screen;
  readonly #player: ChordPlayer;
  readonly #allowance = new Allowance({ burst: MAX_EVENT_BURST, perSecond: MAX_EVENTS_PER_SECOND });
  /** What the viewer holds, but the guest does not: it was let go of, or never pressed, in a stall or a pause. */
  #lapsed = nothingLapsed();
  readonly #warnedAt = new Map<Refusal, number>();

  constructor(viewer: Viewer, devices: GuestDevices, pause: PauseWatch, screen: Screen) {
    this.#viewer = viewer;
    this.#devices = devices;
    this.#pause = pause;
    this.#screen = screen;
    this.#player = new ChordPlayer(
      devices,
      (count) => viewer.send(playedMessage, { count, paused: pause.paused }),
      () => viewer.stalled || pause.confirming,
    );
    this.#listenToKeys();
    this.#listenToPointers();
    viewer.onStall(() => this.#lapse());
    viewer.lifetime.add(pause.onChange((paused) => paused && this.#lapse()));
    viewer.lifetime.add(screen.onStallChange((stalled) => stalled && this.#lapse()));
    viewer.onControlChange(() => this.#releaseAll());
    viewer.lifetime.add(() => this.#releaseAll());
  }

  #releaseAll(): void {
    this.#lapse();
    this.#lapsed = nothingLapsed();
  }

  /** Lets go, and stops typing. Later, buttons and fingers stay up: going down again would be another click. */
  #lapse(): void {
    const { keys, buttons, touches } = this.#devices.heldBy(this);
    for (const key of keys.filter(isModifier)) this.#lapsed.modifiers.add(key);
    this.#lapsed.buttons |= buttons;
    this.#lapsed.touches ||= touches;
    this.#player.stop();
    this.#devices.releaseAll(this);
  }

  /** Says whether it passed. Lapsed modifiers go down again first, or a Ctrl+C would type a "c". */
  #press(action: () => void, events = 1, paused = this.#pause.paused): boolean {
    const refusal = this.#refusal(events, paused);
    if (refusal) {
      this.#warn(refusal);
      return false;
    }
    for (const key of this.#lapsed.modifiers) this.#devices.keyDown(this, key);
    this.#lapsed.modifiers.clear();
    action();
    return true;
  }

  #listenToKeys(): void {
    const viewer = this.#viewer;
    const devices = this.#devices;
    viewer.on(keyDownMessage, 'control', ({ key, locks, meaning }) => {
      const pressed = this.#press(() => devices.keyDown(this, key, locks, meaning));
      if (!pressed && isModifier(key)) this.#lapsed.modifiers.add(key);
    });
    viewer.on(keyUpMessage, 'control', ({ key }) => {
      this.#lapsed.modifiers.delete(key);
      if (devices.holdsKey(this, key) || !this.#refusal()) devices.keyUp(this, key);
    });
    viewer.on(releaseKeysMessage, 'control', () => {
      this.#lapsed.modifiers.clear();
      devices.releaseKeys(this);
    });
    viewer.on(playMessage, 'control', ({ chords, confirm, ...options }) => {
      if (this.#player.playing) throw new ProtocolError('play message', 'the last one is still playing');
      const play = () => {
        if (confirm) void this.#pause.confirm().then(() => this.#pause.paused && this.#player.stop());
        this.#player.play(chords, options);
      };
      // What is known of a pause may be out of date, either way.
      const played = this.#press(play, 1, !confirm && this.#pause.paused);
      if (!played) viewer.send(playedMessage, { count: 0, paused: this.#pause.paused });
    });
    viewer.on(stopPlayingMessage, 'control', () => this.#player.stop());
  }

  #listenToPointers(): void {
    const viewer = this.#viewer;
    const devices = this.#devices;
    viewer.on(pointerMessage, 'control', ({ position, buttons }) => {
      this.#lapsed.buttons &= buttons;
      const down = buttons & ALL_BUTTONS & ~this.#lapsed.buttons;
      const move = () => devices.pointer(this, position, down);
      if (!down && !this.#refusal()) return move();
      if (down && this.#press(move)) return;
      devices.releaseButtons(this, buttons);
      this.#lapsed.buttons |= down & ~devices.heldBy(this).buttons;
    });
    viewer.on(releaseLeftoverButtonsMessage, 'control', ({ buttons }) => {
      if (!this.#refusal()) devices.releaseLeftovers(buttons);
    });
    viewer.on(wheelMessage, 'control', ({ notches }) => {
      const count = Math.min(Math.abs(notches), MAX_WHEEL_NOTCHES);
      if (count > 0) this.#press(() => devices.wheel(Math.sign(notches) * count), count);
    });
    viewer.on(touchMessage, 'control', ({ contacts }) => {
      if (contacts.length === 0) {
        this.#lapsed.touches = false;
        if (devices.heldBy(this).touches) devices.touch(this, contacts);
      } else if (!this.#lapsed.touches) this.#press(() => devices.touch(this, contacts));
    });
  }

  #refusal(events = 1, paused = this.#pause.paused): Refusal | undefined {
    if (this.#viewer.stalled) return 'late';
    if (this.#screen.stalled) return 'server';
    if (paused) return 'paused';
    return this.#allowance.spend(events) ? undefined : 'rate';
  }

  #warn(cause: Refusal): void {
    const now = performance.now();
    if (now - (this.#warnedAt.get(cause) ?? Number.NEGATIVE_INFINITY) < WARNING_INTERVAL_MS) return;
    this.#warnedAt.set(cause, now);
    if (cause === 'rate') this.#viewer.send(inputDroppedMessage, {});
    else this.#viewer.send(inputRefusedMessage, { cause });
  }
}
