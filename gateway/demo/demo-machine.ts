import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Machine, MachineProvider } from '../core/machines/machine.ts';
import { KnownServers } from '../sources/known-servers.ts';
import { RdpSource } from '../sources/rdp/rdp-source.ts';
import type { ScreenSource } from '../sources/screen-source.ts';
import { startDemoGuest } from './demo-guest.ts';

const ID = 'demo';
const NAME = 'Demo machine';

/** A built-in guest, so that the gateway has something to show anywhere. It starts when first opened. */
export function demoMachine(lifetime: Lifetime): MachineProvider {
  let source: Promise<ScreenSource> | undefined;
  const start = async () =>
    new RdpSource({
      address: { host: '127.0.0.1', port: await startDemoGuest({ name: NAME, lifetime }) },
      identity: ID,
      knownServers: new KnownServers(),
      allowStandardSecurity: false,
    });
  const demo: Machine = {
    summary: {
      id: ID,
      name: NAME,
      kind: 'demo',
      state: 'running',
      console: { available: true },
      monitors: 1,
    },
    screen: {
      async connect(request, sink) {
        source ??= start();
        return (await source).connect(request, sink);
      },
    },
  };
  return { machines: () => [demo] };
}
