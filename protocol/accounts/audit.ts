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
  'serial.opened': { port: number };
  'machine.power': { action: string };
  'machine.changed': { change: string };
  'usb.attached': { device: string };
  'clipboard.to-guest': { bytes: number };
  'clipboard.from-guest': { bytes: number };
  'account.changed': { account: string; change: string };
  'audit.exported': Nothing;
  'audit.skipped': { action: string; entries: number };
}

export type AuditAction = keyof AuditDetails;
export type SignInMethod = 'owner token' | 'password' | 'OpenID Connect' | 'bearer token';

export const AUDIT_LABELS: Record<AuditAction, string> = {
  'sign-in': 'Signed in',
  'sign-in.refused': 'Sign-in refused',
  'sign-out': 'Signed out',
  'request.refused': 'Request refused',
  'message.refused': 'Console message refused',
  'console.opened': 'Console opened',
  'console.closed': 'Console closed',
  'console.refused': 'Console refused',
  'serial.opened': 'Serial console opened',
  'machine.power': 'Power action',
  'machine.changed': 'Machine changed',
  'usb.attached': 'USB device attached',
  'clipboard.to-guest': 'Clipboard to guest',
  'clipboard.from-guest': 'Clipboard from guest',
  'account.changed': 'Account changed',
  'audit.exported': 'Audit log exported',
  'audit.skipped': 'Repeats skipped',
};
