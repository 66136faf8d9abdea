import { touchMessage } from '../../../protocol/input/messages.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import { type Contact, MAX_CONTACTS } from '../../../protocol/touch/touch-channel.ts';
import type { Session } from '../host.ts';
import { Outbox } from '../input/outbox.ts';
import { guestPoint } from '../view/geometry.ts';

/** Passes each finger to the guest's own touch screen. */
export class DirectTouch {
  readonly #canvas: HTMLCanvasElement;
  readonly #outbox: Outbox;
  /** By the browser's pointer id, which grows without end; a contact's id is small and reused. */
  readonly #contacts = new Map<number, Contact>();

  constructor(canvas: HTMLCanvasElement, session: Session) {
    this.#canvas = canvas;
    this.#outbox = Outbox.of(session);
  }

  down(pointerId: number, at: Point): void {
    const taken = [...this.#contacts.values()].map((contact) => contact.id);
    let id = 0;
    while (taken.includes(id)) id++;
    if (id < MAX_CONTACTS) this.#place(pointerId, id, at);
  }

  move(pointerId: number, to: Point): void {
    const contact = this.#contacts.get(pointerId);
    if (contact) this.#place(pointerId, contact.id, to);
  }

  up(pointerId: number): void {
    if (this.#contacts.delete(pointerId)) this.#send();
  }

  cancel(): void {
    for (const pointerId of this.#contacts.keys()) this.up(pointerId);
  }

  #place(pointerId: number, id: number, at: Point): void {
    this.#contacts.set(pointerId, { id, ...guestPoint(this.#canvas, at) });
    this.#send();
  }

  #send(): void {
    this.#outbox.send(touchMessage, { contacts: [...this.#contacts.values()] });
  }
}
