import type { Failure } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/sources.ts';
import type { Stage } from '../../../protocol/rdp/connection/step.ts';
import type { Ending } from '../../../protocol/rdp/ending.ts';

/** What is known of an attempt when it fails. */
export interface Circumstances {
  /** The server's address. */
  readonly server: string;
  readonly monitor: number;
  readonly withCredentials: boolean;
  /** Until it has shown a desktop, any server may be. */
  readonly maybeVirtualBox: boolean;
}

type Explanation = (params: { status: string }) => Failure;

/** MS-ERREF 2.3.1, as CredSSP reports them. */
const LOGON_STATUSES = new Map<number, Explanation>([
  [0xc000005e, failures.domainUnreachable],
  [0xc000006e, failures.accountRestricted],
  [0xc000006f, failures.accountRestricted],
  [0xc0000070, failures.accountRestricted],
  [0xc0000071, failures.passwordExpired],
  [0xc0000072, failures.accountDisabled],
  [0xc000015b, failures.remoteLogonDenied],
  [0xc000018d, failures.domainUnreachable],
  [0xc0000193, failures.accountExpired],
  [0xc0000224, failures.passwordExpired],
  [0xc0000234, failures.accountLocked],
  [0xc00002fa, failures.accountRestricted],
]);

/** Each may have brought a lock-out nearer. VirtualBox's silent close may as well mean busy. */
export const COUNTED_BY_RDP = [
  failures.credentialsRefused,
  failures.closedAtAuthentication,
  failures.accountLocked,
  failures.vncInPlaceOfRdp,
];

/** MS-RDPBCGR 2.2.5.1.1 */
const DISCONNECTIONS: Record<number, Explanation> = {
  1: failures.disconnectedByAdministrator,
  2: failures.loggedOffByAdministrator,
  3: failures.sessionIdle,
  4: failures.sessionTimeUp,
  5: failures.sessionTakenOver,
  7: failures.remoteLogonDenied,
  9: failures.remoteLogonDenied,
  10: failures.credentialsRequired,
  11: failures.disconnectedFromInside,
  12: failures.userLoggedOff,
  25: failures.serverShutDown,
  26: failures.serverShutDown,
};
const LICENSING = { first: 0x100, last: 0x10a } as const;

const hex = (code: number) => `0x${code.toString(16)}`;

export function explainEnding({ reason, code }: Ending, stage: Stage, attempt: Circumstances): Failure {
  const { server } = attempt;
  switch (reason) {
    case 'not-rdp':
      return failures.notRdp({ server });
    case 'is-vnc':
      return failures.vncInPlaceOfRdp({ server });
    case 'tls-required':
    case 'tls-unavailable':
      return failures.certificateMissing({ server });
    case 'security-unsupported':
      return failures.rdpSecurityUnsupported({ server });
    case 'credentials-required':
      return failures.credentialsRequired();
    case 'logon-refused':
      return (LOGON_STATUSES.get(code) ?? failures.credentialsRefused)({ status: hex(code) });
    case 'licence-refused':
      return failures.licenceRefused({ status: code });
    case 'client-unsuitable':
      return failures.graphicsPipelineRequired();
    case 'disconnected':
      return code || stage === 'open'
        ? explainDisconnection(code, attempt)
        : explainSilentClose(stage, attempt);
  }
}

function explainDisconnection(code: number, { maybeVirtualBox }: Circumstances): Failure {
  // VirtualBox's only code is 1.
  if (maybeVirtualBox && code <= 1) return failures.replacedOrStopped();
  if (code >= LICENSING.first && code <= LICENSING.last)
    return failures.licenceRefused({ status: hex(code) });
  return (DISCONNECTIONS[code] ?? failures.sessionEnded)({ status: hex(code) });
}

/** How far the connection had come is the only clue. */
export function explainSilentClose(
  stage: Stage,
  { server, monitor, withCredentials }: Circumstances,
): Failure {
  if (stage === 'negotiating') return failures.closedUnanswered({ server });
  if (stage === 'authenticating') return failures.closedAtAuthentication();
  if (stage !== 'logging-on') return failures.connectionLost({ server });
  if (monitor > 1) return failures.closedAtLogonToMonitor({ monitor });
  return withCredentials ? failures.closedAtLogon() : failures.closedWithoutLogon();
}
