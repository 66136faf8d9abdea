import { randomUUID } from 'node:crypto';
import { fail } from './com-error.ts';

export interface StandInSnapshot {
  readonly id: string;
  readonly name: string;
  readonly description: string;
  /** Taken while the VM had a state in memory, so that restoring it leaves the VM saved. */
  readonly online: boolean;
  parent: StandInSnapshot | undefined;
}

export class SnapshotTree {
  current: StandInSnapshot | undefined;
  #all: StandInSnapshot[] = [];

  childrenOf(parent: StandInSnapshot | undefined): StandInSnapshot[] {
    return this.#all.filter((snapshot) => snapshot.parent === parent);
  }

  /** An empty id finds the root. */
  find(id: string): StandInSnapshot {
    const found = this.#all.find((snapshot) => (id === '' ? !snapshot.parent : snapshot.id === id));
    return found ?? fail('not-found', `Could not find a snapshot with UUID {${id}}`);
  }

  add(name: string, description = '', online = false): StandInSnapshot {
    this.current = { id: randomUUID(), name, description, online, parent: this.current };
    this.#all.push(this.current);
    return this.current;
  }

  remove(snapshot: StandInSnapshot): void {
    for (const child of this.childrenOf(snapshot)) child.parent = snapshot.parent;
    if (this.current === snapshot) this.current = snapshot.parent;
    this.#all = this.#all.filter((other) => other !== snapshot);
  }
}
