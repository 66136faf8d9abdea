import type { Message, Payload } from '../../../protocol/relay/message.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import {
  controllerPointerMessage,
  declineRequestMessage,
  handOverMessage,
  MAX_CHAT_LENGTH,
  type Person,
  pointedMessage,
  pointMessage,
  presenceMessage,
  removePersonMessage,
  requestControlMessage,
  saidMessage,
  sayMessage,
  sharingRefusedMessage,
  takeControlMessage,
} from '../../../protocol/sharing/messages.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { guestPoint } from '../view/geometry.ts';
import type { View } from '../view/view.ts';
import type { Marks } from './marks.ts';

export type { Person };

export interface ChatLine {
  /** The speaker's `id`. */
  readonly person: number;
  readonly name: string;
  readonly text: string;
  /** As `Date.now()` counts. */
  readonly at: number;
  /** It was said before this connection began. */
  readonly earlier: boolean;
}

type Presence = Payload<typeof presenceMessage>;

/** More than the gateway repeats after a reload, so that a long talk can be saved whole. */
const MAX_CHAT_LINES = 2000;
const NOBODY: Presence = { people: [], mayTake: false, waiting: [], onlookers: [] };
/** Each has a contrast of at least 4.5:1 with white. */
const COLOURS = ['#2f55d4', '#c2410c', '#0f766e', '#a21caf', '#4d7c0f', '#be123c', '#6d28d9', '#0e7490'];

/**
 * `element.sharing`: who else is at the machine, who is in control, pointing and chat. Methods ask the
 * gateway: `change` fires when it has agreed, and a `notice` says why when it has not.
 */
export class Sharing extends ConsolePart {
  readonly #host: ConsoleHost;
  readonly #view: View;
  #presence = NOBODY;
  #chat: readonly ChatLine[] = [];

  constructor(host: ConsoleHost, view: View) {
    super();
    this.#host = host;
    this.#view = view;
    host.onSession((session) => this.#attach(session));
  }

  /** In the order of their first arrival, this person included. Empty while not connected. */
  get people(): readonly Person[] {
    return this.#presence.people;
  }

  /** The ids of those `people` who only watch this machine as a tile. */
  get onlookers(): readonly number[] {
    return this.#presence.onlookers;
  }

  /** Whether `takeControl` would succeed. */
  get mayTakeControl(): boolean {
    return this.#presence.mayTake;
  }

  /** This person's visitors who wait for approval, by the ids that the HTTP API takes. */
  get waiting(): Presence['waiting'] {
    return this.#presence.waiting;
  }

  /** The latest lines, oldest first. */
  get chat(): readonly ChatLine[] {
    return this.#chat;
  }

  /** The CSS colour of a person's pointer, the same for everyone. */
  colourOf(person: number): string {
    return COLOURS[(person - 1) % COLOURS.length]!;
  }

  /** Asks the person in control for it; `false` withdraws the request. */
  requestControl(wanted = true): void {
    this.#send(requestControlMessage, { wanted });
  }

  takeControl(): void {
    this.#send(takeControlMessage, {});
  }

  handOver(person: number): void {
    this.#send(handOverMessage, { person });
  }

  declineRequest(person: number): void {
    this.#send(declineRequestMessage, { person });
  }

  remove(person: number): void {
    this.#send(removePersonMessage, { person });
  }

  /** Marks a pixel of the guest's for everyone, briefly. A click does so for those who are not in control. */
  point(position: Point): void {
    this.#send(pointMessage, { position });
  }

  say(text: string): void {
    if (text.length > MAX_CHAT_LENGTH)
      throw new RangeError(`Say at most ${MAX_CHAT_LENGTH} characters at once.`);
    this.#send(sayMessage, { text });
  }

  #attach(session: Session): void {
    const { canvas } = this.#host;
    const points = () => this.people.length > 1 && !session.can('control');
    const showCursor = () => canvas.classList.toggle('points', points());
    const setPresence = (presence: Presence) => {
      this.#presence = presence;
      if (presence.people.length > 1) draw(showCursor);
      else showCursor();
      this.changed();
    };

    // Someone alone never fetches this code. If it does not load, the console goes on without marks.
    let loading: Promise<Marks | undefined> | undefined;
    const draw = (action: (marks: Marks) => void) => {
      loading ??= import('./marks.ts').then(
        ({ Marks }) => new Marks(this.#host, session, this.#view),
        () => undefined,
      );
      void loading.then((marks) => marks && action(marks));
    };
    const label = (person: Person | undefined) =>
      person && { name: person.name, colour: this.colourOf(person.id) };

    this.#chat = [];
    session.on(presenceMessage, setPresence);
    session.on(controllerPointerMessage, ({ position }) =>
      draw((marks) => marks.movePointer(label(this.people.find((each) => each.inControl)), position)),
    );
    session.on(pointedMessage, ({ person, position }) =>
      draw((marks) => marks.ripple(label(this.people.find(({ id }) => id === person)), position)),
    );
    session.on(saidMessage, ({ secondsAgo, ...said }) => {
      const line = { ...said, at: Date.now() - 1000 * (secondsAgo ?? 0), earlier: secondsAgo !== undefined };
      this.#chat = [...this.#chat, line].slice(-MAX_CHAT_LINES);
      this.changed();
    });
    session.on(sharingRefusedMessage, ({ reason }) => this.#host.notify({ level: 'info', message: reason }));
    canvas.addEventListener('click', (event) => points() && this.point(guestPoint(canvas, event)), {
      signal: session.signal,
    });
    session.lifetime.add(() => setPresence(NOBODY));
  }

  #send<T>(message: Message<T>, values: T): void {
    const { session } = this.#host;
    if (!session) throw new Error('The console is not connected. Connect, and try again.');
    session.send(message, values);
  }
}
