import { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Principal } from '../access/principal.ts';
import type { ViewerSocket } from '../consoles/viewer-socket.ts';
import { type Reception, Room } from './room.ts';
import { hearWishes } from './wishes.ts';

/** A room for each machine that has a viewer. */
export class Rooms {
  /** Set by the invitations, before the gateway listens. */
  reception: Reception = { waiting: () => [], dismiss: () => {} };
  readonly #rooms = new Map<string, Room>();

  /** Throws why this person may not come in. */
  checkEntry(machineId: string, principal: Principal): void {
    this.#rooms.get(machineId)?.checkEntry(principal);
  }

  enter(machineId: string, monitor: number, viewer: ViewerSocket): void {
    const room = this.#rooms.get(machineId) ?? this.#open(machineId);
    hearWishes(room, room.enter(viewer, monitor), viewer, monitor);
  }

  /** Call this when the guests who wait for a machine have changed. */
  announce(machineId: string): void {
    this.#rooms.get(machineId)?.announce();
  }

  #open(machineId: string): Room {
    const lifetime = new Lifetime();
    const room = new Room(machineId, this.reception, lifetime);
    this.#rooms.set(machineId, room);
    lifetime.add(() => this.#rooms.delete(machineId));
    return room;
  }
}
