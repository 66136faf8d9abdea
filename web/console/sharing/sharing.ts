import type { Message, Payload } from '../../../protocol/relay/message.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import {
  activeMessage,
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
  sharingRefusedMessage,
  takeControlMessage,
} from '../../../protocol/sharing/messages.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { guestPoint } from '../view/geometry.ts';
import type { View } from '../view/view.ts';
import { type ChatLine, ChatLog, MAX_UNSENT_LINES } from './chat-log.ts';
import type { Marks } from './marks.ts';

export type { ChatLine, Person };

type Presence = Payload<typeof presenceMessage>;

const NOT_CONNECTED = 'The console is not connected. Connect, and try again.';
const ACTIVE_EVERY_MS = 5000;
const NO_LINES: readonly ChatLine[] = [];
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
  /** It stays for as long as the element shows that machine. */
  #chat: { machine: string; log: ChatLog } | undefined;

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
    return this.#chat?.log.lines ?? NO_LINES;
  }

  /** What `say` was given and the gateway has yet to confirm, oldest first. */
  get unsent(): readonly string[] {
    return this.#chat?.log.unsent.map(({ text }) => text) ?? [];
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

  /** During a cut the line waits for the next connection. False, with a `notice`, if too many wait. */
  say(text: string): boolean {
    if (text.length > MAX_CHAT_LENGTH)
      throw new RangeError(`Say at most ${MAX_CHAT_LENGTH} characters at once.`);
    if (!this.#chat) throw new Error(NOT_CONNECTED);
    if (this.#chat.log.say(text)) return true;
    const message = `${MAX_UNSENT_LINES} lines of the chat are still waiting. Send this one when they have gone.`;
    this.#host.notify({ level: 'info', message });
    return false;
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

    const machine = this.#host.machineUrl('').href;
    if (this.#chat?.machine !== machine) this.#chat = { machine, log: new ChatLog(() => this.changed()) };
    this.#chat.log.attach(session, (person) => this.people.some(({ id, you }) => you && id === person));
    this.#reportActivity(session);
    session.on(presenceMessage, setPresence);
    session.on(controllerPointerMessage, ({ position }) =>
      draw((marks) => marks.movePointer(label(this.people.find((each) => each.inControl)), position)),
    );
    session.on(pointedMessage, ({ person, position }) =>
      draw((marks) => marks.ripple(label(this.people.find(({ id }) => id === person)), position)),
    );
    session.on(sharingRefusedMessage, ({ reason }) => this.#host.notify({ level: 'info', message: reason }));
    canvas.addEventListener('click', (event) => points() && this.point(guestPoint(canvas, event)), {
      signal: session.signal,
    });
    session.lifetime.add(() => setPresence(NOBODY));
  }

  /** Someone who is busy anywhere in the page is there to answer a request, and so keeps control. */
  #reportActivity(session: Session): void {
    let reportedAt = Number.NEGATIVE_INFINITY;
    const report = ({ isTrusted, timeStamp }: Event) => {
      const isAsked = session.inControl && this.people.some(({ requesting }) => requesting);
      if (!isTrusted || !isAsked || timeStamp - reportedAt < ACTIVE_EVERY_MS) return;
      reportedAt = timeStamp;
      session.send(activeMessage, {});
    };
    for (const type of ['keydown', 'input', 'pointerdown', 'wheel']) {
      window.addEventListener(type, report, { signal: session.signal, capture: true, passive: true });
    }
  }

  #send<T>(message: Message<T>, values: T): void {
    const { session } = this.#host;
    if (!session) throw new Error(NOT_CONNECTED);
    session.send(message, values);
  }
}
