import type { Failure, FailureCode } from '../../../protocol/failures/failure.ts';

export const API_DISCONNECT = 'I: API: API initiated disconnect';

const PREFIXES: Partial<Record<FailureCode, string>> = {
  'replaced-or-stopped': 'I: RDPCLIENT: The server has dropped connection.',
  'connection-lost': 'I: TCP: CLOSE:',
  'not-listening': 'E: TCP: IO_ERROR',
  unreachable: 'E: TCP: IO_ERROR',
  timeout: 'E: TCP: IO_ERROR',
  unavailable: 'E: TCP: IO_ERROR',
  'gateway-unreachable': 'E: TCP: IO_ERROR',
  'no-such-machine': 'E: TCP: SECURITY_ERROR',
  'not-allowed': 'E: TCP: SECURITY_ERROR',
  'internal-error': 'E: TCP: EXCEPTION',
  'not-rdp': 'E: ISO:',
  'security-mismatch': 'E: SEC:',
  'certificate-changed': 'E: SEC:',
  'security-downgrade': 'E: SEC:',
  'weak-security': 'E: SEC:',
  'logon-refused': 'E: SEC:',
};

/** Pages put this text into `innerHTML` as well as into `alert`, so it can hold neither markup nor entities. */
export const lastErrorOf = ({ code, message, nextStep }: Failure): string =>
  `${PREFIXES[code] ?? 'E: RDP:'} ${message} ${nextStep}`.replaceAll('<', '‹').replaceAll('>', '›');
