import type { Logger } from 'pino';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/sharing.ts';
import { AWAY_MINUTES, MAX_PEOPLE, presenceMessage } from '../../../protocol/sharing/messages.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import { isVisitor, type Principal, rootOf } from '../../core/access/principal.ts';
import type { ViewerSocket } from '../../core/consoles/viewer-socket.ts';
import { Chat } from './chat.ts';
import { Control, RETURN_MS } from './control.ts';
import type { Invitations } from './invitations.ts';
import { Member } from './member.ts';
import { Pointers } from './pointers.ts';
import type { Visitors } from './visitors.ts';

/** Someone with an account who is removed still has the grant, and is kept out only this long. */
const BARRED_MINUTES = 5;
/** Those who have left are remembered, so that a reload keeps their place, colour and rate limit. */
const MAX_REMEMBERED = 4 * MAX_PEOPLE;
const AWAY_MS = AWAY_MINUTES * 60_000;

export interface RoomParts {
  readonly invitations: Pick<Invitations, 'revokeAllOf'>;
  readonly visitors: Pick<Visitors, 'waitingAt' | 'dismiss' | 'setControlsAlone'>;
  readonly changes: Pick<AccessChanges, 'follow'>;
  readonly log: Logger;
}

/** Everyone at one machine, whichever monitors they look at. It ends when nobody is here or expected back. */
export class Room {
  readonly control: Control;
  readonly pointers: Pointers;
  readonly chat = new Chat();
  readonly #machineId: string;
  readonly #parts: RoomParts;
  readonly #lifetime: Lifetime;
  /** By principal id. */
  readonly #members = new Map<string, Member>();
  /** By the id of a principal, or of the account behind it. */
  readonly #bars = new Map<string, { by: string; until: number }>();
  /** Visitors who must leave unless their inviter returns. */
  readonly #unescorted = new Map<Member, NodeJS.Timeout>();
  readonly #announced = new WeakMap<ViewerSocket, Uint8Array>();
  #waiting: readonly { id: string; name: string; makerId: string }[] = [];
  #ending: NodeJS.Timeout | undefined;
  #lastId = 0;
  #lastHolder: Member | undefined;

  constructor(machineId: string, parts: RoomParts, lifetime: Lifetime) {
    this.#machineId = machineId;
    this.#parts = parts;
    this.#lifetime = lifetime;
    const attending = () => this.present.filter((member) => member.attending);
    this.control = new Control(attending, () => this.#applyControl(), lifetime);
    this.pointers = new Pointers(attending, lifetime);
    lifetime.add(() => this.#unescorted.forEach(clearTimeout));
    lifetime.add(
      parts.changes.follow(async () => {
        this.#waiting = await parts.visitors.waitingAt(machineId);
        this.#announce();
      }),
    );
  }

  get present(): Member[] {
    return [...this.#members.values()].filter((member) => member.present);
  }

  /** Those who are here, and those who may only have lost their connection. */
  get hearers(): Member[] {
    return [...this.#members.values()].filter((member) => member.present || Date.now() < member.awaitedUntil);
  }

  escorts(rootId: string): boolean {
    return this.present.some((member) => member.attending && member.inPerson && member.rootId === rootId);
  }

  /** Throws why this person may not come in. */
  checkEntry(principal: Principal): void {
    const removal = this.#removalOf(principal);
    if (removal) throw new FailureError(removal);
    if (this.#members.get(principal.id)?.present || this.present.length < MAX_PEOPLE) return;
    throw failures.roomFull.error({ limit: MAX_PEOPLE });
  }

  enter(viewer: ViewerSocket, monitor: number): Member {
    const member = this.#members.get(viewer.principal.id) ?? this.#enrol(viewer.principal);
    clearTimeout(this.#ending);
    member.viewers.set(viewer, monitor);
    viewer.lifetime.add(() => this.#leave(member, viewer));
    this.control.settle();
    this.#checkEscorts();
    this.chat.repeatTo(viewer);
    return member;
  }

  /** Someone with an account leaves with their tokens, and with every link that they have made to this machine. */
  remove(member: Member, by: Member): void {
    const { invitations, visitors, log } = this.#parts;
    const wholly = member.inPerson && member.rootId !== by.rootId;
    const until = Date.now() + BARRED_MINUTES * 60_000;
    this.#bars.set(wholly ? member.rootId : member.principalId, { by: by.name, until });
    by.audit('person.removed', { person: member.name });
    for (const viewer of this.present.flatMap(({ viewers }) => [...viewers.keys()])) {
      const removal = this.#removalOf(viewer.principal);
      if (removal) viewer.fail(removal);
    }
    const revoking = wholly
      ? invitations.revokeAllOf(member.rootId, this.#machineId)
      : member.visit && visitors.dismiss(member.visit.id);
    revoking?.catch((err) => {
      log.error({ err }, "a removed person's links could not be revoked");
      by.tell(failures.removalNotStored({ name: member.name, minutes: BARRED_MINUTES }));
    });
  }

  /** It is stored, or the visitor could undo it by reloading the page. */
  decide(member: Member, controlsAlone: boolean): void {
    if (!member.visit || member.controlsAlone === controlsAlone) return;
    member.controlsAlone = controlsAlone;
    this.#parts.visitors
      .setControlsAlone(member.visit.id, controlsAlone)
      .catch((err) =>
        this.#parts.log.error({ err }, "a decision on a visitor's control could not be stored"),
      );
  }

  /** Tells each viewer who is here, if that differs from what it was last told. */
  #announce(): void {
    const { control, present } = this;
    const people = present.map((member) => {
      const { id, name } = member;
      const canControl = member.can('control');
      const inControl = canControl && member === control.holder;
      return { member, id, name, canControl, inControl, requesting: control.isRequestedBy(member) };
    });
    const onlookers = present.filter((member) => !member.attending).map(({ id }) => id);
    for (const self of present) {
      for (const viewer of self.viewers.keys()) {
        const bytes = presenceMessage.encode({
          people: people.map(({ member, ...person }) => ({
            ...person,
            you: member === self,
            removable: member.removableBy(viewer),
          })),
          onlookers,
          mayTake: control.mayTake(self, viewer),
          waiting: this.#waiting.filter(({ makerId }) => makerId === self.principalId).slice(0, MAX_PEOPLE),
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
    const removed = this.#removalOf(viewer.principal) !== undefined;
    member.awaitedUntil = removed ? 0 : Date.now() + AWAY_MS;
    // A tab that only views does not stand in for one that controls, and is reloading.
    if (viewer.can('control') ? member.can('control') : member.attending || viewer.watchOnly)
      this.control.settle();
    else this.control.left(member, viewer.can('control') && !removed);
    this.#checkEscorts();
    if (this.present.length === 0) this.#emptied();
  }

  /** A machine that restarts sends everyone out at once, and their talk goes on afterwards. */
  #emptied(): void {
    this.#bars.clear();
    if (this.#members.size === 1) this.#lifetime.end();
    else this.#ending = setTimeout(() => this.#lifetime.end(), AWAY_MS).unref();
  }

  #removalOf(principal: Principal): Failure | undefined {
    const standing = (id: string) => {
      const bar = this.#bars.get(id);
      return bar && Date.now() < bar.until ? bar : undefined;
    };
    const own = standing(principal.id);
    const { by } = own ?? standing(rootOf(principal)) ?? {};
    if (by === undefined) return undefined;
    if (!own && isVisitor(principal)) return failures.inviterRemoved({ by });
    return principal.visit
      ? failures.visitorRemoved({ by })
      : failures.personRemoved({ by, minutes: BARRED_MINUTES });
  }

  #checkEscorts(): void {
    for (const member of this.#members.values()) {
      if (!member.visit?.onlyWhileHere) continue;
      if (!member.present || this.escorts(member.rootId)) {
        clearTimeout(this.#unescorted.get(member));
        this.#unescorted.delete(member);
      } else if (!this.#unescorted.has(member)) {
        const leave = () => {
          for (const viewer of [...member.viewers.keys()]) viewer.fail(failures.inviterAway());
        };
        this.#unescorted.set(member, setTimeout(leave, RETURN_MS));
      }
    }
  }

  #applyControl(): void {
    const { holder } = this.control;
    // Whoever has control and keeps it from a visitor has decided, as has whoever hands it over.
    const attended = holder?.can('control') && !holder.visit;
    for (const member of this.present) {
      if (attended || member === holder) this.decide(member, !attended);
      for (const viewer of member.viewers.keys()) viewer.setInControl(member === holder && !viewer.watchOnly);
    }
    if (holder === this.#lastHolder) this.pointers.update();
    else this.pointers.controllerChanged();
    this.#lastHolder = holder;
    this.#announce();
  }
}
