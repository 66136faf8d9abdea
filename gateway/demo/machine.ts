import type { Machine, MachineProvider } from '../core/machines/machine.ts';
import { DemoGuest } from './guest.ts';

const NAME = 'Demo machine';

/** A built-in guest, so that the gateway has something to show anywhere. */
export function demoMachine(): MachineProvider {
  const demo: Machine = {
    summary: {
      id: 'demo',
      name: NAME,
      kind: 'demo',
      state: 'running',
      console: { available: true },
      monitors: 1,
    },
    screen: new DemoGuest(NAME),
  };
  return { machines: () => [demo] };
}
