import { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Presence } from '../../core/consoles/presence.ts';
import type { ViewerSocket } from '../../core/consoles/viewer-socket.ts';
import { type Reception, Room } from './room.ts';
import { hearWishes } from './wishes.ts';

/** A room for each machine that has a viewer. */
export class Rooms implements Presence {
  readonly #reception: Reception;
  readonly #rooms = new Map<string, Room>();

  constructor(reception: Reception) {
    this.#reception = reception;
    reception.onWaitingChange((machineId) => this.#rooms.get(machineId)?.announce());
  }

  checkEntry(machineId: string, principal: Principal): void {
    this.#rooms.get(machineId)?.checkEntry(principal);
  }

  enter(machineId: string, monitor: number, viewer: ViewerSocket): void {
    const room = this.#rooms.get(machineId) ?? this.#open(machineId);
    hearWishes(room, room.enter(viewer, monitor), viewer, monitor);
  }

  #open(machineId: string): Room {
    const lifetime = new Lifetime();
    const room = new Room(machineId, this.#reception, lifetime);
    this.#rooms.set(machineId, room);
    lifetime.add(() => this.#rooms.delete(machineId));
    return room;
  }
}
