import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { inviterAway } from '../../../protocol/failures/sharing.ts';
import { type Principal, rootOf } from '../../core/access/principal.ts';
import type { Presence } from '../../core/consoles/presence.ts';
import type { ViewerSocket } from '../../core/consoles/viewer-socket.ts';
import { handleActions } from './actions.ts';
import type { Member } from './member.ts';
import { Room, type RoomParts } from './room.ts';

/** A room for each machine that has a viewer, or expects one back. */
export class Rooms implements Presence {
  readonly #parts: RoomParts;
  readonly #rooms = new Map<string, Room>();

  constructor(parts: RoomParts) {
    this.#parts = parts;
  }

  /** Whether the holder of this account, or the owner, is at the machine. */
  escorts(machineId: string, rootId: string): boolean {
    return this.#rooms.get(machineId)?.escorts(rootId) ?? false;
  }

  peopleAt(machineId: string): Member[] {
    return this.#rooms.get(machineId)?.present ?? [];
  }

  checkEntry(machineId: string, principal: Principal): void {
    this.#rooms.get(machineId)?.checkEntry(principal);
    if (principal.visit?.onlyWhileHere && !this.escorts(machineId, rootOf(principal)))
      throw inviterAway.error();
  }

  enter(machineId: string, monitor: number, viewer: ViewerSocket): void {
    const room = this.#rooms.get(machineId) ?? this.#open(machineId);
    handleActions(room, room.enter(viewer, monitor), viewer, monitor);
  }

  #open(machineId: string): Room {
    const lifetime = new Lifetime();
    const room = new Room(machineId, this.#parts, lifetime);
    this.#rooms.set(machineId, room);
    lifetime.add(() => this.#rooms.delete(machineId));
    return room;
  }
}
