import {
  Ban,
  CircleAlert,
  Clock,
  CloudOff,
  KeyRound,
  type LucideIcon,
  MonitorOff,
  SearchX,
  ShieldAlert,
  Unplug,
} from 'lucide-preact';
import type { FailureCode } from '../../../protocol/failures/failure.ts';

interface Look {
  readonly icon: LucideIcon;
  readonly title: string;
  /** The button that accepts the risk, where the failure allows that. */
  readonly accept?: string;
}

const UNFORESEEN: Look = { icon: CircleAlert, title: 'Something went wrong' };

const LOOKS: Partial<Record<FailureCode, Look>> = {
  'not-listening': { icon: MonitorOff, title: 'No server there' },
  unreachable: { icon: CloudOff, title: 'Out of reach' },
  timeout: { icon: Clock, title: 'No answer' },
  'not-rdp': { icon: Ban, title: 'Another kind of server' },
  'security-mismatch': { icon: ShieldAlert, title: 'Security settings do not match' },
  'certificate-changed': {
    icon: ShieldAlert,
    title: 'Is this the same machine?',
    accept: 'Trust the new certificate',
  },
  'security-downgrade': {
    icon: ShieldAlert,
    title: 'Less secure than before',
    accept: 'Connect without TLS',
  },
  'weak-security': { icon: ShieldAlert, title: 'Weak encryption', accept: 'Connect without TLS' },
  'logon-refused': { icon: KeyRound, title: 'Not let in' },
  'replaced-or-stopped': { icon: Unplug, title: 'The console was closed' },
  'connection-lost': { icon: Unplug, title: 'Connection lost' },
  unavailable: { icon: MonitorOff, title: 'No console' },
  'no-such-machine': { icon: SearchX, title: 'Not found' },
  'not-allowed': { icon: Ban, title: 'Not allowed' },
  'access-changed': { icon: KeyRound, title: 'Your permissions have changed' },
  removed: { icon: Ban, title: 'You were removed' },
  'limit-reached': { icon: Ban, title: 'The gateway is full' },
  'gateway-unreachable': { icon: CloudOff, title: 'No gateway' },
};

/** The heading over a failure. Its message and next step are the gateway's. */
export const lookOf = (code: FailureCode): Look => LOOKS[code] ?? UNFORESEEN;
