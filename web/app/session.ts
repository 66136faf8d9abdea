import { signal } from '@preact/signals';
import type { SessionInfo } from '../../protocol/accounts/api.ts';
import type { MachineSummary } from '../../protocol/relay/machine.ts';
import type { Permission } from '../../protocol/relay/permission.ts';
import { api } from './api.ts';

/** Undefined until the gateway has answered. */
export const session = signal<SessionInfo>();

export async function loadSession(): Promise<void> {
  session.value = await api<SessionInfo>('session');
}

export const administers = (): boolean => session.value?.caller?.administers === true;

/** Only to leave out what would be refused. The gateway decides. */
export const may = (machine: MachineSummary, permission: Permission): boolean =>
  machine.permissions?.includes(permission) ?? true;
