import { inflateRawSync } from 'node:zlib';
import { permissionMissing } from '../../../protocol/failures/access.ts';
import { inputWhileStalled } from '../../../protocol/failures/element.ts';
import { READ_PROBLEMS } from '../../../protocol/failures/screen-text.ts';
import { inputCutShort, vmPaused } from '../../../protocol/failures/scripts.ts';
import {
  MAX_CHORDS,
  MAX_WHEEL_NOTCHES,
  playedMessage,
  playMessage,
  pointerMessage,
  unicodeOfferMessage,
  wheelMessage,
} from '../../../protocol/input/messages.ts';
import type { Stroke } from '../../../protocol/keyboard/scancodes.ts';
import { type Inflate, PictureDecoder } from '../../../protocol/picture/decoder.ts';
import { frameMessage, shownMessage, watchMessage } from '../../../protocol/picture/messages.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import { openedMessage, openMessage } from '../../../protocol/relay/session-messages.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import { readTextMessage, screenTextMessage } from '../../../protocol/screen-text/messages.ts';
import { serverStalledMessage } from '../../../protocol/view/messages.ts';
import type { PlayOptions } from '../../channels/input/chord-player.ts';
import type { ScriptSocket } from './script-socket.ts';
import { ScriptTurn } from './script-turn.ts';
import { WatchedScreen } from './watched-screen.ts';

type Played = Payload<typeof playedMessage>;

export type Opening = Partial<Omit<Payload<typeof openMessage>, 'consent' | 'viewOnly'>>;

const inflate: Inflate = (deflated, maxOutputLength, dictionary) =>
  inflateRawSync(deflated, { maxOutputLength, ...(dictionary.length > 0 && { dictionary }) });

/** A viewer without a page. Make one call at a time: each resolves only once the gateway has taken its input. */
export class ScriptViewer {
  /** Whether the server takes characters that have no keys. */
  unicodeInput = false;
  readonly #socket: ScriptSocket;
  readonly #turn: ScriptTurn;
  #played: Played | undefined;
  #serverStalled = false;
  #read: Payload<typeof screenTextMessage> | undefined;
  #mayCopy = false;

  private constructor(socket: ScriptSocket) {
    this.#socket = socket;
    this.#turn = new ScriptTurn(socket);
    socket.on(playedMessage, (played) => {
      this.#played = played;
    });
    socket.on(screenTextMessage, (read) => {
      this.#read = read;
    });
    socket.on(serverStalledMessage, ({ stalled }) => {
      this.#serverStalled = stalled;
    });
    socket.on(unicodeOfferMessage, () => {
      this.unicodeInput = true;
    });
  }

  static async join(socket: ScriptSocket, opening: Opening): Promise<ScriptViewer> {
    const { monitor = 1, credentials, watchOnly = false } = opening;
    const viewer = new ScriptViewer(socket);
    let opened = false;
    socket.on(openedMessage, ({ permissions }) => {
      viewer.#turn.permitted = permissions.includes('control');
      viewer.#mayCopy = permissions.includes('clipboard-from-guest');
      opened = true;
    });
    await socket.until(() => socket.open);
    socket.send(openMessage, { monitor, credentials, consent: undefined, watchOnly, viewOnly: false });
    await socket.until(() => opened);
    await socket.catchUp();
    return viewer;
  }

  /** Keeps `screen` up to date, and resolves with the first frame. */
  watch(screen: WatchedScreen): Promise<void> {
    const socket = this.#socket;
    const decoder = new PictureDecoder(inflate);
    socket.on(frameMessage, (frame) => {
      decoder.apply(frame, []);
      if (frame.fresh) screen.resized(decoder.picture);
      screen.damaged();
      socket.send(shownMessage, { busyMs: 0 });
    });
    socket.send(watchMessage, { watching: true, quality: 'exact', tile: undefined });
    return socket.until(() => screen.framebuffer === decoder.picture);
  }

  /** For a viewer that wants one picture, and does not `watch`. */
  async look(): Promise<WatchedScreen> {
    const screen = new WatchedScreen(this.#socket.lifetime);
    await this.watch(screen);
    await screen.rest();
    // A picture of a console that has just ended may be half drawn.
    await this.#socket.catchUp();
    return screen;
  }

  /** The gateway reads it, so that its switch and its audit log apply. */
  async readText(): Promise<string> {
    if (!this.#mayCopy) throw permissionMissing.error({ permission: 'clipboard-from-guest' });
    const id = (this.#read?.id ?? 0) + 1;
    this.#socket.send(readTextMessage, { id, region: undefined });
    await this.#socket.until(() => this.#read?.id === id);
    const { problem, text } = this.#read!;
    if (problem) throw READ_PROBLEMS[problem].error();
    return text;
  }

  takeControl(): Promise<void> {
    return this.#turn.claim();
  }

  async play(
    strokes: readonly Stroke[],
    { text, layout, slow = false }: PlayOptions,
    progress?: (percent: number) => void,
  ): Promise<void> {
    await this.#turn.require();
    for (let done = 0; done < strokes.length; ) {
      progress?.((100 * done) / strokes.length);
      const chords = strokes.slice(done, done + MAX_CHORDS);
      const { count, paused } = await this.#playBatch({ chords, text, layout, slow, confirm: done === 0 });
      if (paused) throw vmPaused.error();
      done += count;
      if (count < chords.length) throw inputCutShort.error({ done, total: strokes.length });
    }
    await this.#confirm(true).catch((error) => {
      // The last key may well have ended the VM.
      if (!this.#socket.loss) throw error;
    });
  }

  pointer(position: Point, buttons: number): Promise<void> {
    return this.#point(() => this.#socket.send(pointerMessage, { position, buttons }));
  }

  wheel(notches: number): Promise<void> {
    return this.#point(() => {
      for (let left = Math.abs(notches); left > 0; left -= MAX_WHEEL_NOTCHES) {
        this.#socket.send(wheelMessage, { notches: Math.sign(notches) * Math.min(left, MAX_WHEEL_NOTCHES) });
      }
    });
  }

  async #point(send: () => void): Promise<void> {
    await this.#turn.require();
    send();
    await this.#confirm(false);
    if (this.#serverStalled) throw inputWhileStalled.error();
    if (!this.#turn.yours) await this.#turn.require();
  }

  /** An empty batch is answered after all earlier input has gone to the guest. `afresh` asks VirtualBox. */
  async #confirm(afresh: boolean): Promise<void> {
    const { paused } = await this.#playBatch({
      chords: [],
      text: false,
      layout: undefined,
      slow: false,
      confirm: afresh,
    });
    if (paused) throw vmPaused.error();
  }

  /** A batch that meets a hand-over is never answered. */
  async #playBatch(batch: Payload<typeof playMessage>): Promise<Played> {
    const { changes } = this.#turn;
    this.#played = undefined;
    this.#socket.send(playMessage, batch);
    await this.#socket.until(() => this.#played || !this.#turn.yours || this.#turn.changes !== changes);
    return this.#played ?? { count: 0, paused: false };
  }
}
