type Nothing = Record<string, never>;

/** Every action of the audit log, and its details: names and sizes, never secrets or contents. */
export interface AuditDetails {
  'sign-in': { method: SignInMethod };
  'sign-in.refused': { method: SignInMethod; reason: string };
  'sign-out': Nothing;
  'request.refused': { request: string; needs: string };
  'message.refused': { message: string; needs: string };
  'console.opened': { monitor: number };
  'console.closed': { monitor: number; seconds: number };
  'console.refused': { monitor: number; reason: string };
  'invitation.made': {
    invitation: string;
    access: string;
    expiresInSeconds: number;
    singleUse: boolean;
    needsApproval: boolean;
  };
  'invitation.used': { invitation: string; inviter: string };
  'invitation.refused': { reason: string };
  'invitation.revoked': { invitation: string };
  'guest.approved': { person: string };
  'guest.declined': { person: string };
  'person.removed': { person: string };
  'control.requested': Nothing;
  'control.declined': { person: string };
  'control.changed': { from: string; to: string; how: 'handed over' | 'taken' | 'unanswered' | 'vacant' };
  'chat.sent': { characters: number };
  'serial.opened': { port: number };
  'machine.power': { action: string };
  'machine.changed': { change: string };
  /** Both have the task's parameters too. */
  'task.done': { task: string };
  'task.failed': { task: string; code: string; reason: string };
  'task.cancelled': { task: string };
  'usb.attached': { device: string };
  'clipboard.to-guest': { format: string; bytes: number };
  'clipboard.from-guest': { format: string; bytes: number };
  'recording.started': { recording: string; monitor: number };
  'recording.stopped': { recording: string; seconds: number; bytes: number; reason: string };
  'recording.failed': { reason: string };
  'recording.played': { recording: string };
  'recording.downloaded': { recording: string };
  'recording.deleted': { recording: string; reason: string };
  'account.changed': { account: string; change: string };
  'ticket.made': { id: string; for: string; allows: string };
  'ticket.revoked': { id: string };
  'audit.exported': Nothing;
  'audit.skipped': { action: string; entries: number };
}

export type AuditAction = keyof AuditDetails;
export type SignInMethod = 'owner token' | 'password' | 'OpenID Connect' | 'bearer token' | 'ticket';

export const AUDIT_LABELS: Record<AuditAction, string> = {
  'sign-in': 'Signed in',
  'sign-in.refused': 'Sign-in refused',
  'sign-out': 'Signed out',
  'request.refused': 'Request refused',
  'message.refused': 'Console message refused',
  'console.opened': 'Console opened',
  'console.closed': 'Console closed',
  'console.refused': 'Console refused',
  'invitation.made': 'Invitation made',
  'invitation.used': 'Invitation used',
  'invitation.refused': 'Invitation refused',
  'invitation.revoked': 'Invitation revoked',
  'guest.approved': 'Guest let in',
  'guest.declined': 'Guest declined',
  'person.removed': 'Person removed',
  'control.requested': 'Control requested',
  'control.declined': 'Control request declined',
  'control.changed': 'Control changed hands',
  'chat.sent': 'Chat message sent',
  'serial.opened': 'Serial console opened',
  'machine.power': 'Power action',
  'machine.changed': 'Machine changed',
  'task.done': 'Task done',
  'task.failed': 'Task failed',
  'task.cancelled': 'Task asked to stop',
  'usb.attached': 'USB device attached',
  'clipboard.to-guest': 'Clipboard to guest',
  'clipboard.from-guest': 'Clipboard from guest',
  'recording.started': 'Recording started',
  'recording.stopped': 'Recording stopped',
  'recording.failed': 'Recording failed',
  'recording.played': 'Recording played',
  'recording.downloaded': 'Recording downloaded',
  'recording.deleted': 'Recording deleted',
  'account.changed': 'Account changed',
  'ticket.made': 'Ticket made',
  'ticket.revoked': 'Ticket revoked',
  'audit.exported': 'Audit log exported',
  'audit.skipped': 'Repeats skipped',
};

export interface AuditEntry {
  readonly id: number;
  readonly at: string;
  readonly action: string;
  /** The name at the time. People choose their own at some providers, so `account` is the surer. */
  readonly actor: string | null;
  readonly actorId: string | null;
  /** The actor's user name, for as long as the account exists. */
  readonly account: string | null;
  readonly address: string | null;
  readonly machineId: string | null;
  readonly machine: string | null;
  readonly details: Readonly<Record<string, unknown>>;
}

export const describeDetails = ({ details }: AuditEntry): string =>
  Object.entries(details)
    .map(([key, value]) => `${key}: ${value}`)
    .join('; ');
