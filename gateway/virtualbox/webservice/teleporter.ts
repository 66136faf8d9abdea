import type { Teleporter } from '../capabilities/control.ts';
import { follow, launch } from './operations.ts';
import type { WebService } from './service.ts';

/** As VBoxManage's. */
const MAX_TELEPORT_DOWNTIME_MS = 250;

export const teleporter = (service: WebService): Teleporter => ({
  async receive(id, { bind, port, password }) {
    const settings = {
      teleporterAddress: bind,
      teleporterPort: port,
      teleporterPassword: password,
      teleporterEnabled: true,
    };
    await service.change(id, (mutable) => mutable.set(settings));
    try {
      // This takes no turn: it lasts until the teleport is over, and a power-off has to get past it.
      await service.withMachine(id, launch);
    } finally {
      // Or else its next start would wait for a teleport too.
      await service.change(id, (mutable) => mutable.set({ teleporterEnabled: false })).catch(() => {});
    }
  },

  send(id, { host, port, password }, operation) {
    const fields = { hostname: host, tcpport: port, password, maxDowntime: MAX_TELEPORT_DOWNTIME_MS };
    return service.withConsole(id, (console) =>
      follow(console.open('IProgress', 'teleport', fields), operation),
    );
  },
});
