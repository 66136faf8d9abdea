import type { Subscribe } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../../protocol/relay/failure.ts';
import { MAX_PEOPLE, presenceMessage } from '../../../protocol/sharing/messages.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { ViewerSocket } from '../../core/consoles/viewer-socket.ts';
import { Chat } from './chat.ts';
import { Control } from './control.ts';
import { Member } from './member.ts';
import { Pointers } from './pointers.ts';

/** Someone with an account who is removed still has the grant, and is kept out only this long. */
const BARRED_MS = 5 * 60_000;
/** Those who have left are remembered, so that a reload keeps their place, colour and rate limit. */
const MAX_REMEMBERED = 4 * MAX_PEOPLE;

/** What a room needs to know of invitations. */
export interface Reception {
  waiting(machineId: string): readonly { id: string; name: string; inviterId: string }[];
  /** Fires with the machine's id. */
  readonly onWaitingChange: Subscribe<string>;
  /** Ends the pass of the guest who has this principal's id. */
  dismiss(principalId: string): void;
}

/** Everyone at one machine, whichever monitors they look at. It ends when the last has left. */
export class Room {
  readonly control: Control;
  readonly pointers: Pointers;
  readonly chat = new Chat();
  readonly #machineId: string;
  readonly #reception: Reception;
  readonly #lifetime: Lifetime;
  /** By principal id. */
  readonly #members = new Map<string, Member>();
  readonly #barredUntil = new WeakMap<Member, number>();
  readonly #announced = new WeakMap<ViewerSocket, Uint8Array>();
  #lastId = 0;
  #lastHolder: Member | undefined;

  constructor(machineId: string, reception: Reception, lifetime: Lifetime) {
    this.#machineId = machineId;
    this.#reception = reception;
    this.#lifetime = lifetime;
    const present = () => this.present;
    this.control = new Control(present, () => this.#applyControl(), lifetime);
    this.pointers = new Pointers(present, lifetime);
  }

  get present(): Member[] {
    return [...this.#members.values()].filter((member) => member.present);
  }

  /** Throws why this person may not come in. */
  checkEntry({ id }: Principal): void {
    const member = this.#members.get(id);
    if (member && this.#isBarred(member)) throw new FailureError(removal(member, 'You were removed'));
    if (member?.present || this.present.length < MAX_PEOPLE) return;
    throw new FailureError({
      code: 'limit-reached',
      message: `${MAX_PEOPLE} people are already at this machine.`,
      nextStep: 'Connect again when someone has left.',
    });
  }

  enter(viewer: ViewerSocket, monitor: number): Member {
    const member = this.#members.get(viewer.principal.id) ?? this.#enrol(viewer.principal);
    member.viewers.set(viewer, monitor);
    viewer.lifetime.add(() => this.#leave(member, viewer));
    this.control.settle();
    this.chat.repeatTo(viewer);
    return member;
  }

  remove(member: Member, by: Member): void {
    this.#barredUntil.set(member, Date.now() + BARRED_MS);
    if (member.isGuest) this.#reception.dismiss(member.principalId);
    by.audit('person.removed', { person: member.name });
    for (const viewer of [...member.viewers.keys()]) viewer.fail(removal(member, `${by.name} removed you`));
  }

  /** Tells each viewer who is here, if that differs from what it was last told. */
  announce(): void {
    const { control, present } = this;
    const waiting = this.#reception.waiting(this.#machineId);
    const people = present.map((member) => {
      const { id, name } = member;
      const canControl = member.can('control');
      const inControl = canControl && member === control.holder;
      return { member, id, name, canControl, inControl, requesting: control.isRequestedBy(member) };
    });
    for (const self of present) {
      for (const viewer of self.viewers.keys()) {
        const bytes = presenceMessage.encode({
          people: people.map(({ member, ...person }) => ({
            ...person,
            you: member === self,
            removable: member.removableBy(viewer),
          })),
          mayTake: control.mayTake(self, viewer),
          waiting: waiting.filter(({ inviterId }) => inviterId === self.principalId).slice(0, MAX_PEOPLE),
        });
        const last = this.#announced.get(viewer);
        if (!last || Buffer.compare(last, bytes) !== 0) viewer.sendEncoded(bytes);
        this.#announced.set(viewer, bytes);
      }
    }
  }

  #enrol(principal: Principal): Member {
    if (this.#members.size >= MAX_REMEMBERED) {
      const gone = [...this.#members.values()].find((member) => !member.present);
      this.#members.delete(gone!.principalId);
    }
    const member = new Member(++this.#lastId, principal);
    this.#members.set(principal.id, member);
    return member;
  }

  #leave(member: Member, viewer: ViewerSocket): void {
    member.viewers.delete(viewer);
    if (this.present.length === 0) this.#lifetime.end();
    else if (member.present) this.control.settle();
    else this.control.left(member, viewer.can('control') && !this.#isBarred(member));
  }

  #isBarred(member: Member): boolean {
    return Date.now() < (this.#barredUntil.get(member) ?? 0);
  }

  #applyControl(): void {
    const { holder } = this.control;
    for (const member of this.present) {
      for (const viewer of member.viewers.keys()) viewer.setInControl(member === holder);
    }
    if (holder === this.#lastHolder) this.pointers.update();
    else this.pointers.controllerChanged();
    this.#lastHolder = holder;
    this.announce();
  }
}

const removal = ({ isGuest }: Member, what: string): Failure => ({
  code: 'removed',
  message: `${what} from this console.`,
  nextStep: isGuest
    ? 'To come back, ask for a new invitation.'
    : `You can connect again in ${BARRED_MS / 60_000} minutes, or when everyone has left.`,
});
