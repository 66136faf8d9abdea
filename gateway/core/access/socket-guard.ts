import type { WebSocket } from 'ws';
import { accessChanged, accessEnded, visitorAccessEnded } from '../../../protocol/failures/consoles.ts';
import { type Failure, underCode } from '../../../protocol/failures/failure.ts';
import { databaseAway } from '../../../protocol/failures/request.ts';
import { ticketExpired, ticketRevoked } from '../../../protocol/failures/tickets.ts';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import type { Coordination } from '../../store/coordination.ts';
import { dismiss } from '../http/dismiss.ts';
import type { Machine } from '../machines/machine.ts';
import type { AccessChanges } from './changes.ts';
import { isVisitor, type Principal } from './principal.ts';

const CHECK_INTERVAL_MS = 250;

/** Ends every WebSocket whose principal has ended, or has other rights than when it was let in. */
export class SocketGuard {
  readonly #checks = new Set<() => void>();
  readonly #changes: Pick<AccessChanges, 'follow'>;
  readonly #store: Pick<Coordination, 'cutOff'>;
  #timer: NodeJS.Timeout | undefined;

  constructor(changes: Pick<AccessChanges, 'follow'>, store: Pick<Coordination, 'cutOff'>) {
    this.#changes = changes;
    this.#store = store;
  }

  watch(socket: WebSocket, principal: Principal, machine: Machine | undefined): void {
    // A console is not disturbed by a change that concerns another machine.
    const rights = () =>
      machine ? PERMISSIONS.filter((each) => principal.can(each, machine)).join() : principal.grantsVersion;
    const atFirst = rights();
    const check = () => {
      // Another gateway may have revoked it unheard.
      if (this.#store.cutOff) {
        this.#checks.delete(check);
        return dismiss(socket, 'try again later', databaseAway());
      }
      const now = rights();
      const ended = principal.ended || (machine && !now);
      if (!ended && now === atFirst) return;
      this.#checks.delete(check);
      dismiss(socket, 'policy violation', ended ? whyEnded(principal) : accessChanged());
    };
    this.#checks.add(check);
    const unfollow = this.#changes.follow(async () => principal.refresh?.());
    socket.once('close', () => {
      this.#checks.delete(check);
      unfollow();
    });
    // Time passes and VMs change groups without a change in the store.
    this.#timer ??= setInterval(() => this.#checkAll(), CHECK_INTERVAL_MS).unref();
  }

  #checkAll(): void {
    for (const check of this.#checks) check();
    if (this.#checks.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}

function whyEnded(principal: Principal): Failure {
  const { ticket } = principal;
  if (ticket)
    return underCode('not-allowed', ticket.endsAt <= Date.now() ? ticketExpired() : ticketRevoked());
  return isVisitor(principal) ? visitorAccessEnded() : accessEnded();
}
