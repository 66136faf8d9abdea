import type { HostSettings } from '../config/settings.ts';
import type { Backend, HostConnection } from './backend.ts';
import { localComputer } from './computer/local.ts';
import { openVBoxManage } from './vboxmanage/backend.ts';
import { openWebService } from './webservice/backend.ts';

export const openHost = async ({ via, ...settings }: HostSettings): Promise<HostConnection> => ({
  settings: { ...settings, isLocal: typeof via === 'string' },
  backend: await openBackend(via),
});

async function openBackend(via: HostSettings['via']): Promise<Backend> {
  if (typeof via === 'string') return openVBoxManage(via, localComputer());
  if ('url' in via) return openWebService(via);
  return openVBoxManage(via.vboxmanage, (await import('./computer/ssh/ssh.ts')).sshComputer(via));
}
