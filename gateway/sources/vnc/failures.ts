import type { Failure } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/sources.ts';
import type { RfbRefusal, RfbStage } from '../../../protocol/rfb/handshake.ts';
import { HANDSHAKE_TIMEOUT_MS } from '../server-socket.ts';

/** Each has cost a connection that did not log on. */
export const COUNTED_BY_VNC = [
  failures.vncPasswordWanted,
  failures.vncPasswordRefused,
  failures.vncClosedAtPassword,
  failures.weakSecurity,
];

const turnedAway = (reason = '') =>
  failures.vncTurnedAway({ reason: reason.replace(/[.!]+$/, '') || 'it gave no reason' });

export function explainRefusal({ reason, message }: RfbRefusal, server: string): Failure {
  switch (reason) {
    case 'not-vnc':
      return failures.notVnc({ server });
    case 'turned-away':
      return turnedAway(message);
    case 'security-unsupported':
      return failures.vncSecurityUnsupported({ server });
    case 'password-wanted':
      return failures.vncPasswordWanted();
    case 'password-refused':
      return failures.vncPasswordRefused();
  }
}

/** Until it has opened, this is no lost connection, which pages try again unasked. */
export function explainSilentClose(stage: RfbStage, server: string): Failure {
  switch (stage) {
    case 'negotiating':
      return failures.vncClosedUnanswered({ server });
    case 'password':
      return failures.vncClosedAtPassword();
    case 'admission':
      return turnedAway();
    case 'open':
      return failures.connectionLost({ server });
  }
}

export function explainTimeout(stage: RfbStage, server: string): Failure {
  const params = { server, seconds: HANDSHAKE_TIMEOUT_MS / 1000 };
  return stage === 'negotiating' ? failures.vncTimedOut(params) : failures.vncNotAdmitted(params);
}
