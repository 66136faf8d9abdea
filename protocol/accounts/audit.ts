type Nothing = Record<string, never>;

/** Every action of the audit log, and its details: names and sizes, never secrets or contents. */
export interface AuditDetails {
  'sign-in': { method: SignInMethod };
  'sign-in.refused': { method: SignInMethod; reason: string };
  'sign-out': Nothing;
  'request.refused': { request: string; needs: string; reason?: string };
  'message.refused': { message: string; needs: string };
  'console.opened': { monitor: number; watchOnly?: boolean };
  'console.closed': { monitor: number; watchOnly?: boolean; seconds: number };
  'console.screenshot': { monitor: number };
  'console.refused': { monitor: number; reason: string };
  'invitation.made': {
    invitation: string;
    access: string;
    expiresInSeconds: number;
    singleUse: boolean;
    needsApproval: boolean;
    onlyWhileHere: boolean;
    upload: boolean;
    download: boolean;
    note?: string;
  };
  'invitation.used': { invitation: string; inviter: string; note?: string };
  'invitation.refused': { reason: string };
  'invitation.revoked': { invitation: string; inviter: string; note?: string };
  'guest.approved': { person: string };
  'guest.declined': { person: string };
  'person.removed': { person: string };
  'session.joined': { person: string; from?: string };
  'session.ended': { person: string; from?: string };
  'control.requested': Nothing;
  'control.declined': { person: string };
  'control.changed': { from: string; to: string; how: 'handed over' | 'taken' | 'unanswered' | 'vacant' };
  'chat.sent': { characters: number };
  'serial.opened': { port: number };
  'machine.power': { action: string };
  'machine.changed': { change: string };
  'machine.unlocked': { id: string };
  'unlock.refused': { id: string };
  'guest-logon.sent': { user: string };
  /** Both have the task's parameters too. */
  'task.done': { task: string };
  'task.failed': { task: string; code: string; reason: string };
  'task.cancelled': { task: string };
  'upload.begun': { host: string; path: string; bytes: number };
  'upload.finished': { host: string; path: string; bytes: number };
  'upload.removed': { host: string; path: string; reason: string };
  'export.downloaded': { bytes: number };
  'export.deleted': Nothing;
  'usb.attached': { device: string };
  'clipboard.to-guest': { format: string; bytes: number };
  'clipboard.from-guest': { format: string; bytes: number };
  'screen-text.read': { characters: number };
  'file.uploaded': { path: string; bytes: number; way: 'guest control' | 'disc' };
  'file.folder-made': { path: string; way: 'guest control' | 'disc' };
  'file.downloaded': { path: string; bytes: number };
  'file.renamed': { path: string; name: string };
  'file.deleted': { path: string };
  'file.failed': { direction: 'upload' | 'download'; reason: string };
  'file.refused': Nothing;
  'recording.started': { recording: string; monitor: number };
  'recording.stopped': { recording: string; seconds: number; bytes: number; reason: string };
  'recording.failed': { reason: string };
  'recording.played': { recording: string };
  'recording.downloaded': { recording: string };
  'recording.deleted': { recording: string; reason: string };
  'account.changed': { account: string; change: string };
  'accounts.imported': { added: number; changed: number };
  'team.changed': { team: string; change: string };
  'password-link.refused': Nothing;
  'webhook.changed': { webhook: string; change: 'added' | 'tested' | 'removed' };
  'ticket.made': { id: string; for: string; subject?: string; allows: string };
  'ticket.extended': { id: string; for: string; subject?: string; seconds: number };
  'ticket.revoked': { id: string; for: string; subject?: string };
  'server.forgotten': { server: string };
  'backup.made': { file: string; recordings: number };
  'backup.restored': { file: string; madeAt: string };
  'store.moved': { to: string; rows: number };
  'clock.jumped': { from: string; to: string };
  'clock.trusted': { days: number };
  'audit.pruned': { entries: number; from: string; to: string; reason: string };
  'audit.exported': Nothing;
  'audit.skipped': { action: string; entries: number };
}

export type AuditAction = keyof AuditDetails;
export type SignInMethod = 'owner token' | 'password' | 'LDAP' | 'OpenID Connect' | 'bearer token' | 'ticket';

export const AUDIT_LABELS: Record<AuditAction, string> = {
  'sign-in': 'Signed in',
  'sign-in.refused': 'Sign-in refused',
  'sign-out': 'Signed out',
  'request.refused': 'Request refused',
  'message.refused': 'Console message refused',
  'console.opened': 'Console opened',
  'console.closed': 'Console closed',
  'console.screenshot': 'Screenshot taken',
  'console.refused': 'Console refused',
  'invitation.made': 'Invitation made',
  'invitation.used': 'Invitation used',
  'invitation.refused': 'Invitation refused',
  'invitation.revoked': 'Invitation revoked',
  'guest.approved': 'Visitor let in',
  'guest.declined': 'Visitor declined',
  'person.removed': 'Person removed',
  'session.joined': 'Live session joined',
  'session.ended': 'Live session ended',
  'control.requested': 'Control requested',
  'control.declined': 'Control request declined',
  'control.changed': 'Control changed hands',
  'chat.sent': 'Chat message sent',
  'serial.opened': 'Serial console opened',
  'machine.power': 'Power action',
  'machine.changed': 'Machine changed',
  'machine.unlocked': 'Encryption password accepted',
  'unlock.refused': 'Encryption password refused',
  'guest-logon.sent': 'Logon sent to the guest',
  'task.done': 'Task done',
  'task.failed': 'Task failed',
  'task.cancelled': 'Task asked to stop',
  'upload.begun': 'Upload begun',
  'upload.finished': 'Upload finished',
  'upload.removed': 'Upload removed',
  'export.downloaded': 'Appliance downloaded',
  'export.deleted': 'Export deleted',
  'usb.attached': 'USB device attached',
  'clipboard.to-guest': 'Clipboard to guest',
  'clipboard.from-guest': 'Clipboard from guest',
  'screen-text.read': 'Text read off the screen',
  'file.uploaded': 'File uploaded',
  'file.folder-made': 'Folder uploaded',
  'file.downloaded': 'File downloaded',
  'file.renamed': 'File renamed',
  'file.deleted': 'File deleted',
  'file.failed': 'File transfer failed',
  'file.refused': "Logon to the guest's files refused",
  'recording.started': 'Recording started',
  'recording.stopped': 'Recording stopped',
  'recording.failed': 'Recording failed',
  'recording.played': 'Recording played',
  'recording.downloaded': 'Recording downloaded',
  'recording.deleted': 'Recording deleted',
  'account.changed': 'Account changed',
  'accounts.imported': 'Accounts imported',
  'team.changed': 'Team changed',
  'password-link.refused': 'Password link refused',
  'webhook.changed': 'Webhook added, tested or removed',
  'ticket.made': 'Ticket made',
  'ticket.extended': 'Ticket extended',
  'ticket.revoked': 'Ticket revoked',
  'server.forgotten': 'Pinned certificate forgotten',
  'backup.made': 'Backup made',
  'backup.restored': 'Backup restored',
  'store.moved': 'Store moved',
  'clock.jumped': 'Clock jumped',
  'clock.trusted': 'Clock confirmed',
  'audit.pruned': 'Old entries deleted',
  'audit.exported': 'Audit log exported',
  'audit.skipped': 'Repeats skipped',
};

/** What anyone may do over and over, and changes nothing. Past a rate, these are counted in one entry. */
export const isRepetitive = (action: string): boolean =>
  action.endsWith('.refused') || action === 'chat.sent' || action === 'control.requested';

/** What gives way when the log is full. */
export const ROUTINE_ACTIONS = Object.keys(AUDIT_LABELS).filter(
  (action) =>
    isRepetitive(action) ||
    /^(?:console|clipboard|screen-text|control|file|serial)\.|^audit\.skipped/.test(action),
);

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;

/** With machines' names for their UUIDs. `shorten` is for any other UUID. */
export function describeDetails(
  { details, names }: { details: object; names: Readonly<Record<string, string>> },
  shorten = (uuid: string) => uuid,
): string {
  return Object.entries(details)
    .map(([key, value]) => `${key}: ${typeof value === 'object' ? JSON.stringify(value) : value}`)
    .join('; ')
    .replace(UUID, (uuid) => names[uuid] ?? shorten(uuid));
}
