import type { WebSocket } from 'ws';
import type { Failure } from '../../../protocol/relay/failure.ts';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import { dismiss } from '../http/dismiss.ts';
import type { Machine } from '../machines/machine.ts';
import type { Principal } from './principal.ts';

const CHECK_INTERVAL_MS = 250;

const ENDED: Failure = {
  code: 'not-allowed',
  message: 'Your access has ended: it expired, was withdrawn, or you signed out.',
  nextStep: 'Sign in again, or ask whoever gave it to you.',
};

const CHANGED: Failure = {
  code: 'access-changed',
  message: 'What you may do with this machine has changed.',
  nextStep: 'Connect again.',
};

/** Ends every WebSocket whose principal has ended, or has other rights than when it was let in. */
export class SocketGuard {
  readonly #verdicts = new Map<WebSocket, () => Failure | undefined>();
  readonly #refresh: () => Promise<void>;
  #timer: NodeJS.Timeout | undefined;

  /** `refresh` takes in what other processes have changed, and never rejects. */
  constructor(refresh: () => Promise<void>) {
    this.#refresh = refresh;
  }

  watch(socket: WebSocket, principal: Principal, machine: Machine | undefined): void {
    // A console is not disturbed by a change that concerns another machine.
    const rights = () =>
      machine ? PERMISSIONS.filter((each) => principal.can(each, machine)).join() : principal.grantsVersion;
    const atFirst = rights();
    this.#verdicts.set(socket, () => {
      const now = rights();
      if (principal.ended || (machine && !now)) return ENDED;
      return now === atFirst ? undefined : CHANGED;
    });
    socket.once('close', () => this.#verdicts.delete(socket));
    this.#timer ??= setInterval(() => this.#check(), CHECK_INTERVAL_MS).unref();
  }

  async #check(): Promise<void> {
    if (this.#verdicts.size === 0) {
      clearInterval(this.#timer);
      this.#timer = undefined;
      return;
    }
    await this.#refresh();
    for (const [socket, verdict] of this.#verdicts) {
      const failure = verdict();
      if (!failure) continue;
      this.#verdicts.delete(socket);
      dismiss(socket, 'policy violation', failure);
    }
  }
}
