import { type Computer, pathsOn } from '../computer/computer.ts';

/** A private folder of a host, which one transfer's files pass through. */
export interface StagedFolder {
  readonly id: string;
  /** A short form of the id, for names that people see. */
  readonly tag: string;
  readonly computer: Computer;
  path(...names: string[]): string;
}

export const stagedFolder = (id: string, computer: Computer, folder: string): StagedFolder => ({
  id,
  tag: id.slice(0, 8),
  computer,
  path: (...names) => pathsOn(computer).join(folder, ...names),
});
