import { ticketEndMessage } from '../../../protocol/relay/session-messages.ts';
import { repeat } from '../../base/repeat.ts';
import type { ConsolePart } from '../../core/consoles/console-feature.ts';

const LOOK_INTERVAL_MS = 500;

/** Tells a ticket's holder how long it lasts, and again when that has changed. */
export const expiryPart: ConsolePart = {
  join(viewer) {
    const { ticket } = viewer.principal;
    if (!ticket) return;
    let told: number | undefined;
    const tell = () => {
      if (ticket.endsAt === told) return;
      told = ticket.endsAt;
      viewer.send(ticketEndMessage, { inMs: Math.max(0, told - Date.now()) });
    };
    tell();
    repeat(viewer.lifetime, LOOK_INTERVAL_MS, tell);
  },
};
