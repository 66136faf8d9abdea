import { signal } from '@preact/signals';
import type { MachineSummary } from '../../protocol/api/machines.ts';
import type { SessionInfo } from '../../protocol/api/session.ts';
import type { Permission } from '../../protocol/relay/permission.ts';
import { request, signedOut } from './request.ts';

/** Undefined until the gateway has answered. */
export const session = signal<SessionInfo>();

export async function loadSession(): Promise<void> {
  session.value = await request('GET /api/session');
}

/** Whether this page has been signed in, and was not told to sign out. If so, the sign-in page says why it is shown. */
export const wasSignedIn = signal(false);

export async function signOut(route: 'DELETE /api/session' | 'DELETE /api/account/sessions'): Promise<void> {
  await request(route);
  wasSignedIn.value = false;
  signedOut.value = true;
}

export const administers = (): boolean => session.value?.caller?.administers === true;

/** Only to leave out what would be refused. The gateway decides. */
export const may = (machine: MachineSummary, permission: Permission): boolean =>
  machine.permissions?.includes(permission) ?? true;
