import { permissionMissing } from '../../../protocol/failures/access.ts';
import { controlNotGiven, outOfTurn } from '../../../protocol/failures/scripts.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import {
  controlMessage,
  handOverMessage,
  presenceMessage,
  requestControlMessage,
  takeControlMessage,
} from '../../../protocol/sharing/messages.ts';
import type { ScriptSocket } from './script-socket.ts';

/** Longer than a request takes to be granted when nobody is there to answer it. */
const ASK_MS = 90_000;

/** A script's place among those who take turns at a machine. */
export class ScriptTurn {
  /** Whether its grants let it control at all. */
  permitted = false;
  yours = true;
  /** How often control has come or gone. */
  changes = 0;
  readonly #socket: ScriptSocket;
  #presence: Payload<typeof presenceMessage> | undefined;

  constructor(socket: ScriptSocket) {
    this.#socket = socket;
    socket.on(controlMessage, ({ yours }) => {
      this.yours = yours;
      this.changes++;
    });
    socket.on(presenceMessage, (presence) => {
      this.#presence = presence;
    });
  }

  /** Takes control that nobody has, and throws if someone else has it. */
  async require(): Promise<void> {
    await this.#look();
    if (!this.yours && !this.#holder) await this.#take();
    if (!this.yours) throw outOfTurn.error({ name: this.#holder?.name ?? 'Someone else' });
  }

  /** Takes it as an administrator may, or else asks for it. It goes back when the script leaves. */
  async claim(): Promise<void> {
    await this.#look();
    if (this.yours) return;
    const holder = this.#holder;
    await (this.#presence?.mayTake ? this.#take() : this.#ask());
    if (!this.yours) throw controlNotGiven.error({ name: holder?.name ?? 'Someone else' });
    if (!holder) return;
    this.#socket.lifetime.add(() => this.yours && this.#socket.send(handOverMessage, { person: holder.id }));
  }

  get #holder() {
    return this.#presence?.people.find(({ inControl }) => inControl);
  }

  async #look(): Promise<void> {
    await this.#socket.catchUp();
    if (!this.permitted) throw permissionMissing.error({ permission: 'control' });
  }

  async #take(): Promise<void> {
    this.#socket.send(takeControlMessage, {});
    await this.#socket.catchUp();
  }

  async #ask(): Promise<void> {
    const requesting = () => this.#presence?.people.some(({ you, requesting }) => you && requesting);
    // The gateway's answer to the withdrawal ends the wait.
    const timer = setTimeout(() => this.#socket.send(requestControlMessage, { wanted: false }), ASK_MS);
    try {
      this.#socket.send(requestControlMessage, { wanted: true });
      await this.#socket.catchUp();
      await this.#socket.until(() => this.yours || !requesting());
    } finally {
      clearTimeout(timer);
    }
  }
}
