import type { AuditDetails } from '../../../protocol/accounts/audit.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { ViewerSocket } from '../../core/consoles/viewer-socket.ts';
import type { Member } from './member.ts';

/** Control waits this long for a holder whose page is reloading. */
export const RETURN_MS = 3000;
/** A request is granted when the holder has neither answered nor used the machine or its page for this long. */
export const UNATTENDED_MS = 60_000;

type How = AuditDetails['control.changed']['how'];

/** Who is in control of one machine, and who has asked to be. */
export class Control {
  #holder: Member | undefined;
  /** Who handed control to the holder, and unless a visitor may take it back. Giving it back is no loan. */
  #lender: Member | undefined;
  /** Oldest first, each with the timer that grants it unanswered. A visitor's has none. */
  readonly #requests = new Map<Member, NodeJS.Timeout | undefined>();
  #returning: NodeJS.Timeout | undefined;
  readonly #attending: () => Member[];
  readonly #changed: () => void;

  constructor(attending: () => Member[], changed: () => void, lifetime: Lifetime) {
    this.#attending = attending;
    this.#changed = changed;
    lifetime.add(() => [this.#returning, ...this.#requests.values()].forEach(clearTimeout));
  }

  get holder(): Member | undefined {
    return this.#holder;
  }

  isRequestedBy(member: Member): boolean {
    return this.#requests.has(member);
  }

  mayTake(member: Member, viewer: ViewerSocket): boolean {
    const holder = this.#holder;
    if (member === holder || !viewer.can('control')) return false;
    if (!holder) return member.controlsAlone;
    if (!holder.attending || member === this.#lender) return !member.visit;
    return holder.answersTo(viewer);
  }

  take(member: Member): void {
    this.#pass(member, 'taken');
  }

  handOver(to: Member): void {
    this.#pass(to, 'handed over');
  }

  request(member: Member): void {
    if (member === this.#holder || this.#requests.has(member)) return;
    member.audit('control.requested', {});
    const grant = () => this.#pass(member, 'unanswered');
    this.#requests.set(member, member.visit ? undefined : setTimeout(grant, UNATTENDED_MS));
    this.settle();
  }

  /** Returns whether there was one. */
  dropRequest(member: Member): boolean {
    const dropped = this.#forgetRequest(member);
    if (dropped) this.#changed();
    return dropped;
  }

  holderActed(): void {
    for (const timer of this.#requests.values()) timer?.refresh();
  }

  /** The person's last tab has closed, or the last that could control. Once all have left, the next to come need not wait. */
  left(member: Member, mayReturn: boolean): void {
    this.#forgetRequest(member);
    if (this.#attending().length === 0) this.#stopWaiting();
    else if (member === this.#holder && mayReturn) {
      this.#returning = setTimeout(() => {
        this.#stopWaiting();
        this.settle();
      }, RETURN_MS);
    }
    this.settle();
  }

  /** Fills a vacancy, unless that would mean choosing among several who have not asked, or deciding for a visitor. */
  settle(): void {
    const holder = this.#holder;
    if (holder?.can('control')) this.#stopWaiting();
    if (this.#returning || holder?.can('control')) {
      this.#changed();
      return;
    }
    const attending = this.#attending().filter((member) => member.controlsAlone);
    const able = attending.filter((member) => member.can('control'));
    const claimant = [this.#lender, ...this.#requests.keys()].find((each) => each && able.includes(each));
    // Someone alone who may not control still gets what else is granted, such as the clipboard.
    const only = [able, attending].find((members) => members.length === 1)?.[0];
    this.#pass(claimant ?? only, 'vacant');
  }

  #pass(to: Member | undefined, how: How): void {
    const from = this.#holder;
    this.#stopWaiting();
    if (to) this.#forgetRequest(to);
    this.#holder = to;
    const lent = (how === 'handed over' || how === 'unanswered') && to !== this.#lender;
    this.#lender = lent ? from : undefined;
    // The next in line must not get it from someone who has had no time to act.
    this.holderActed();
    if (to !== from && to?.can('control') && (from || this.#attending().length > 1)) {
      const actor = how === 'handed over' && from ? from : to;
      actor.audit('control.changed', { from: from?.name ?? '', to: to.name, how });
    }
    this.#changed();
  }

  #forgetRequest(member: Member): boolean {
    clearTimeout(this.#requests.get(member));
    return this.#requests.delete(member);
  }

  #stopWaiting(): void {
    clearTimeout(this.#returning);
    this.#returning = undefined;
  }
}
