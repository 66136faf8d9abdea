import type { Failure, FailureMaker } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/sources.ts';
import type { Stage } from '../../../protocol/rdp/connection/step.ts';
import type { Ending } from '../../../protocol/rdp/ending.ts';

/** What is known of an attempt when it fails. */
export interface Circumstances {
  /** The server's address. */
  readonly server: string;
  readonly monitor: number;
  readonly withCredentials: boolean;
}

/** MS-RDPBCGR 2.2.5.1.1. VirtualBox's only code is 1. */
const DISCONNECTIONS: Record<number, FailureMaker> = {
  0: failures.replacedOrStopped,
  1: failures.replacedOrStopped,
  2: failures.loggedOffByAdministrator,
  3: failures.sessionIdle,
  4: failures.sessionTimeUp,
  5: failures.sessionTakenOver,
  7: failures.remoteLogonDenied,
  9: failures.remoteLogonDenied,
  10: failures.remoteLogonDenied,
  11: failures.disconnectedFromInside,
  12: failures.userLoggedOff,
};

const hex = (code: number) => `0x${code.toString(16)}`;

export function explainEnding({ reason, code }: Ending, stage: Stage, attempt: Circumstances): Failure {
  const { server } = attempt;
  switch (reason) {
    case 'not-rdp':
      return failures.notRdp({ server });
    case 'tls-required':
    case 'tls-unavailable':
      return failures.certificateMissing({ server });
    case 'security-unsupported':
      return failures.rdpSecurityUnsupported({ server });
    case 'credentials-required':
      return failures.credentialsRequired();
    case 'logon-refused':
      return failures.credentialsRefused({ status: hex(code) });
    case 'licence-refused':
      return failures.licenceRefused({ status: code });
    case 'disconnected':
      return stage === 'open' ? explainDisconnection(code) : explainSilentClose(stage, attempt);
  }
}

export const explainDisconnection = (code: number): Failure =>
  DISCONNECTIONS[code]?.() ?? failures.sessionEnded({ status: hex(code) });

/** How far the connection had come is the only clue. */
export function explainSilentClose(
  stage: Stage,
  { server, monitor, withCredentials }: Circumstances,
): Failure {
  if (stage === 'negotiating') return failures.closedUnanswered({ server });
  if (stage !== 'logging-on') return failures.connectionLost({ server });
  if (monitor > 1) return failures.closedAtLogonToMonitor({ monitor });
  return withCredentials ? failures.closedAtLogon() : failures.closedWithoutLogon();
}
