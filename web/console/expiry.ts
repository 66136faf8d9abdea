import { ticketEndMessage } from '../../protocol/relay/session-messages.ts';
import type { Session } from './host.ts';

/** When a ticket's console will be closed. */
export interface Expiry {
  /** As `Date.now()` counts. */
  readonly endsAt: number;
  /** Five minutes before, or from half-way for a shorter time. */
  readonly soon: boolean;
}

const WARNING_MS = 5 * 60_000;

/** Reports each change, and no expiry at the session's end. */
export function watchExpiry(session: Session, report: (expiry: Expiry | undefined) => void): void {
  let timer: number | undefined;
  session.on(ticketEndMessage, ({ inMs }) => {
    const endsAt = Date.now() + inMs;
    clearTimeout(timer);
    timer = window.setTimeout(() => report({ endsAt, soon: true }), Math.max(inMs - WARNING_MS, inMs / 2));
    report({ endsAt, soon: false });
  });
  session.lifetime.add(() => {
    clearTimeout(timer);
    if (timer !== undefined) report(undefined);
  });
}
