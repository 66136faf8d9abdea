import { ProtocolError } from '../../protocol/bytes/protocol-error.ts';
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
} from '../../protocol/input/messages.ts';
import { Button } from '../../protocol/screen/guest-input.ts';
import { Allowance } from '../consoles/allowance.ts';
import type { Viewer } from '../consoles/console-feature.ts';
import { ChordPlayer } from './chord-player.ts';
import type { GuestDevices } from './guest-devices.ts';

/** Several times what two hands produce on a fast display. A wheel notch counts as one event. */
export const MAX_EVENTS_PER_SECOND = 1000;
/** Room for what arrives at once after the network has stalled. */
export const MAX_EVENT_BURST = 4000;
const WARNING_INTERVAL_MS = 10_000;

const ALL_BUTTONS = Button.left | Button.right | Button.middle;

/** One viewer's input on its way to the guest. Over the rate limit, only releases pass. */
export class ViewerInput {
  readonly #viewer: Viewer;
  readonly #devices: GuestDevices;
  readonly #player: ChordPlayer;
  readonly #allowance = new Allowance({ burst: MAX_EVENT_BURST, perSecond: MAX_EVENTS_PER_SECOND });
  #warnedAt = Number.NEGATIVE_INFINITY;

  constructor(viewer: Viewer, devices: GuestDevices) {
    this.#viewer = viewer;
    this.#devices = devices;
    this.#player = new ChordPlayer(devices, (count) => viewer.send(playedMessage, { count }));
    this.#listenToKeys();
    this.#listenToPointers();
    viewer.onControlChange(() => this.releaseAll());
    viewer.lifetime.add(() => this.releaseAll());
  }

  /** Lets go of every key, button and finger of this viewer's, and stops its typing. */
  releaseAll(): void {
    this.#player.stop();
    this.#devices.releaseAll(this);
  }

  #listenToKeys(): void {
    const viewer = this.#viewer;
    const devices = this.#devices;
    viewer.on(keyDownMessage, 'control', ({ key, locks }) => {
      if (this.#admit()) devices.keyDown(this, key, locks);
    });
    viewer.on(keyUpMessage, 'control', ({ key }) => {
      if (devices.holdsKey(this, key) || this.#admit()) devices.keyUp(this, key);
    });
    viewer.on(releaseKeysMessage, 'control', () => devices.releaseKeys(this));
    viewer.on(playMessage, 'control', ({ chords, text }) => {
      if (this.#player.playing) throw new ProtocolError('play message', 'the last one is still playing');
      this.#player.play(this.#admit() ? chords : [], text);
    });
    viewer.on(stopPlayingMessage, 'control', () => this.#player.stop());
  }

  #listenToPointers(): void {
    const viewer = this.#viewer;
    const devices = this.#devices;
    viewer.on(pointerMessage, 'control', ({ position, buttons }) => {
      if (this.#admit()) devices.pointer(this, position, buttons & ALL_BUTTONS);
      else devices.releaseButtons(this, buttons);
    });
    viewer.on(releaseLeftoverButtonsMessage, 'control', ({ buttons }) => {
      if (this.#admit()) devices.releaseLeftovers(buttons);
    });
    viewer.on(wheelMessage, 'control', ({ notches }) => {
      const count = Math.min(Math.abs(notches), MAX_WHEEL_NOTCHES);
      if (count > 0 && this.#admit(count)) devices.wheel(Math.sign(notches) * count);
    });
    viewer.on(touchMessage, 'control', ({ contacts }) => {
      if (contacts.length === 0 || this.#admit()) devices.touch(this, contacts);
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
