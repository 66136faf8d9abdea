import type { Principal } from '../access/principal.ts';
import type { ViewerSocket } from './viewer-socket.ts';

/** Keeps track of who is at each machine. */
export interface Presence {
  /** Throws why this person may not come in. */
  checkEntry(machineId: string, principal: Principal): void;
  enter(machineId: string, monitor: number, viewer: ViewerSocket): void;
}
