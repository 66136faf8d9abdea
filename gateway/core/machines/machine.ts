import type { MachineSummary } from '../../../protocol/api/machines.ts';
import type { Subscribe } from '../../../protocol/events/emitter.ts';
import type { Address } from '../../config/settings.ts';
import type { ScreenSource } from '../../sources/screen-source.ts';

export interface Machine {
  /** The latest known state. All of it is sent to browsers. */
  readonly summary: MachineSummary;
  readonly screen: ScreenSource;
  /** Where its display listens, as far as is known now. */
  readonly address?: Address | undefined;
  /** Brings `summary` up to date, for a machine that has a state. Never rejects. */
  refresh?(): Promise<void>;
}

/** Knows some machines: the operator's fixed targets, the demo, or a VirtualBox host's VMs. */
export interface MachineProvider {
  /** Answers from memory, so that one slow provider delays no other. */
  machines(): Iterable<Machine>;
  /** Fires when a machine has come, gone or changed. */
  readonly onChange?: Subscribe<void>;
  /** Resolves when the first list is complete, or no longer worth waiting for. */
  readonly loaded?: Promise<unknown>;
}
