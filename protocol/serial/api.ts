import type { Problem } from '../virtualbox/api.ts';

/** An entry of `GET api/machines/{id}/serial`. A VM has four, switched on or not; a fixed target has one. */
export interface SerialPortSummary {
  /** 1 for COM1. */
  readonly number: number;
  /** Why the gateway cannot use it, even when the machine runs. */
  readonly problem?: Problem | undefined;
  /** It works, but anyone on the network can use it too. */
  readonly warning?: Problem | undefined;
  /** Whether `PUT` would now make it a private socket or pipe. */
  readonly canSetUp: boolean;
  /** What it is connected to, and setting it up would replace. */
  readonly connectedTo?: string | undefined;
}
