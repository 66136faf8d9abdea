import { listenMessage, noSoundMessage, soundMessage } from '../../../protocol/sound/messages.ts';
import { decodePcm } from '../../../protocol/sound/pcm.ts';
import type { SoundBlock } from '../../../protocol/sound/sound-channel.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { Speaker } from './speaker.ts';

/** After this long without a block, the guest counts as silent. */
const SILENCE_MS = 1200;
/** A speaker that the browser allows has started by then. */
const START_MS = 500;

/** `element.sound`: the guest's sound. Nothing is opened until the guest plays something. */
export class Sound extends ConsolePart {
  readonly #host: ConsoleHost;
  #speaker: Speaker | undefined;
  #available = true;
  #muted = false;
  #volume = 1;
  #playingSince: number | undefined;
  #blocked = false;
  #silenceTimer: number | undefined;

  constructor(host: ConsoleHost) {
    super();
    this.#host = host;
    host.onSession((session) => this.#attach(session));
  }

  /** False while connected to a server that has no sound, such as a VNC server. */
  get available(): boolean {
    return this.#available;
  }

  /** While muted, the gateway sends no sound at all. Default: false. */
  get muted(): boolean {
    return this.#muted;
  }

  set muted(muted: boolean) {
    if (muted === this.#muted) return;
    this.#muted = muted;
    this.#host.session?.send(listenMessage, { listening: !muted });
    if (muted) this.#close();
    this.changed();
  }

  /** From 0 to 1, in steps that sound even. Default: 1. */
  get volume(): number {
    return this.#volume;
  }

  set volume(volume: number) {
    if (!(volume >= 0 && volume <= 1)) throw new RangeError('The volume must be a number from 0 to 1.');
    this.#volume = volume;
    if (this.#speaker) this.#speaker.gain = volume ** 2;
    this.changed();
  }

  /** Whether sound is arriving from the guest. */
  get playing(): boolean {
    return this.#playingSince !== undefined;
  }

  /** Whether sound is arriving that the browser holds back until a click or key on the page. */
  get blocked(): boolean {
    return this.#blocked;
  }

  #setAvailable(available: boolean): void {
    if (available === this.#available) return;
    this.#available = available;
    this.changed();
  }

  #attach(session: Session): void {
    session.on(noSoundMessage, () => this.#setAvailable(false));
    session.lifetime.add(() => this.#setAvailable(true));
    if (!session.can('sound')) return;
    session.send(listenMessage, { listening: !this.#muted });
    session.on(soundMessage, (block) => this.#muted || this.#play(block));
    session.lifetime.add(() => this.#close());

    // Besides `suspended` there is `interrupted`, after a call or a locked screen. Closing rejects the promise.
    const unblock = () => {
      if (this.#speaker?.context.state !== 'running') this.#speaker?.context.resume().catch(() => {});
    };
    for (const type of ['pointerup', 'keydown']) {
      window.addEventListener(type, unblock, { signal: session.signal, capture: true });
    }
  }

  #play({ format, pcm }: SoundBlock): void {
    if (this.#speaker?.context.sampleRate !== format.sampleRate) {
      this.#close();
      this.#speaker = new Speaker(format.sampleRate, this.#volume ** 2, ({ message }) =>
        this.#host.notify({
          level: 'error',
          message: `Sound cannot be played (${message}). Reload the page.`,
        }),
      );
    }
    const now = performance.now();
    const since = this.#playingSince ?? now;
    const blocked = this.#speaker.context.state !== 'running' && (this.#blocked || now - since > START_MS);
    // What a blocked speaker has kept is stale by the time that it may play.
    if (!blocked) this.#speaker.play(decodePcm(pcm, format));
    this.#show(since, blocked);
    this.#silenceTimer = window.setTimeout(() => this.#fallSilent(), SILENCE_MS);
  }

  #fallSilent(): void {
    if (this.#speaker?.context.state === 'running') this.#show(undefined, false);
    else this.#close();
  }

  #close(): void {
    void this.#speaker?.context.close();
    this.#speaker = undefined;
    this.#show(undefined, false);
  }

  #show(playingSince: number | undefined, blocked: boolean): void {
    clearTimeout(this.#silenceTimer);
    if (playingSince === this.#playingSince && blocked === this.#blocked) return;
    this.#playingSince = playingSince;
    this.#blocked = blocked;
    this.changed();
  }
}
