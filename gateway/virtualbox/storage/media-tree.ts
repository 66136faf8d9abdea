import { win32 } from 'node:path';
import type { MediumSummary, UsedBy } from '../../../protocol/api/storage.ts';
import type { Medium } from '../capabilities/storage.ts';

/** Names those of some VMs, given by UUID, that the caller may see. */
export type NameUsers = (uuids: readonly string[]) => UsedBy;

/** A host's media at one moment, and what rests on what. */
export class MediaTree {
  /** Parents come before their children. */
  readonly all: readonly Medium[];
  readonly #byId: ReadonlyMap<string, Medium>;
  readonly #children = new Map<string | undefined, Medium[]>();

  constructor(all: readonly Medium[]) {
    this.all = all;
    this.#byId = new Map(all.map((medium) => [medium.id, medium]));
    for (const medium of all)
      this.#children.set(medium.parent, [...(this.#children.get(medium.parent) ?? []), medium]);
  }

  get(id: string | undefined): Medium | undefined {
    return this.#byId.get(id ?? '');
  }

  at(path: string): Medium | undefined {
    return this.all.find((medium) => medium.path === path);
  }

  childrenOf({ id }: Medium): readonly Medium[] {
    return this.#children.get(id) ?? [];
  }

  /** The medium and all that it rests on, its base last. */
  chainOf(medium: Medium): Medium[] {
    const parent = this.get(medium.parent);
    return parent ? [medium, ...this.chainOf(parent)] : [medium];
  }

  /** The medium and all that rest on it. */
  branchOf(medium: Medium): Medium[] {
    return [medium, ...this.childrenOf(medium).flatMap((child) => this.branchOf(child))];
  }

  /** The VMs that would break without it. */
  dependentsOf(medium: Medium): string[] {
    return [...new Set(this.branchOf(medium).flatMap(({ users }) => users))];
  }

  isSpare(medium: Medium): boolean {
    return medium.users.length === 0 && this.childrenOf(medium).length === 0;
  }

  /** `files` are those that count towards its size. */
  summarize(medium: Medium, nameUsers: NameUsers, files = [medium]): MediumSummary {
    const { kind, path, format, capacityMb, fixed } = medium;
    const chain = this.chainOf(medium);
    return {
      kind,
      name: win32.basename(chain.at(-1)!.path),
      path,
      changes: chain.length > 1,
      format,
      capacityMb,
      sizeMb: files.reduce((sum, { sizeMb }) => sum + sizeMb, 0),
      fixed,
      missing: chain.some(({ missing }) => missing),
      inUse: !this.isSpare(medium),
      usedBy: nameUsers(this.dependentsOf(medium)),
    };
  }
}
