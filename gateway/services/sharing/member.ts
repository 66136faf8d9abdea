import type { AuditAction, AuditDetails } from '../../../protocol/accounts/audit.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import type { Message } from '../../../protocol/relay/message.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { MAX_NAME_LENGTH, sharingRefusedMessage } from '../../../protocol/sharing/messages.ts';
import { Allowance } from '../../base/allowance.ts';
import { OWNER } from '../../core/access/owner.ts';
import { isVisitor, type Principal, rootOf, type VisitTerms } from '../../core/access/principal.ts';
import type { ViewerSocket } from '../../core/consoles/viewer-socket.ts';

/** Of requests, hand-overs, chat lines and pointing together. */
export const ACTION_RATE = { burst: 20, perSecond: 2 };

export const refusalOf = ({ message, nextStep }: Failure) => ({ reason: `${message} ${nextStep}` });

/** One person at one machine. */
export class Member {
  readonly id: number;
  readonly principalId: string;
  readonly name: string;
  /** The person's tabs, and the monitor that each shows. */
  readonly viewers = new Map<ViewerSocket, number>();
  readonly allowance = new Allowance(ACTION_RATE);
  /** The account, or the owner, whose access this person uses. */
  readonly rootId: string;
  /** Not let in by an invitation or a ticket. */
  readonly inPerson: boolean;
  /** Set for someone who was invited. */
  readonly visit: VisitTerms | undefined;
  /** Whether this person gets control that nobody has. For a visitor, it is the latest decision about them. */
  controlsAlone: boolean;
  /** Until when this person, who has left and was not removed, is expected back. */
  awaitedUntil = 0;
  readonly #invitedBy: string | undefined;

  constructor(id: number, principal: Principal) {
    this.id = id;
    this.principalId = principal.id;
    this.name = plainLine(principal.name).slice(0, MAX_NAME_LENGTH);
    this.rootId = rootOf(principal);
    this.inPerson = !isVisitor(principal);
    this.visit = principal.visit;
    this.controlsAlone = principal.visit?.controlsAlone ?? true;
    this.#invitedBy = principal.invitedBy;
  }

  get present(): boolean {
    return this.viewers.size > 0;
  }

  /** Present with more than a tile. Only such a person has a part in control, or escorts a visitor. */
  get attending(): boolean {
    return [...this.viewers.keys()].some((viewer) => !viewer.watchOnly);
  }

  can(permission: Permission): boolean {
    return [...this.viewers.keys()].some((viewer) => viewer.can(permission));
  }

  /** Whether the viewer has a say over this person: as the inviter, or as an administrator of the machine. */
  answersTo(viewer: ViewerSocket): boolean {
    return viewer.principal.id === this.#invitedBy || viewer.can('administer');
  }

  removableBy(viewer: ViewerSocket): boolean {
    if (viewer.principal.id === this.principalId || !this.answersTo(viewer)) return false;
    const administers = [...this.viewers.keys()].some((each) => each.isGranted('administer'));
    return viewer.principal.id === OWNER.id || !(administers || this.principalId === OWNER.id);
  }

  send<T>(message: Message<T>, values: T): void {
    for (const viewer of this.viewers.keys()) viewer.send(message, values);
  }

  /** Says why something that this person asked for was not done. */
  tell(failure: Failure): void {
    this.send(sharingRefusedMessage, refusalOf(failure));
  }

  audit<A extends AuditAction>(action: A, details: AuditDetails[A]): void {
    const [viewer] = this.viewers.keys();
    viewer?.audit(action, details);
  }
}
