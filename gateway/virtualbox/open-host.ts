import type { HostSettings } from '../config/settings.ts';
import type { HostConnection } from './backend.ts';
import { localComputer } from './computer/local.ts';
import { openVBoxManage } from './vboxmanage/backend.ts';
import { openWebService } from './webservice/backend.ts';

export const openHost = ({ via, ...settings }: HostSettings): HostConnection => ({
  settings,
  backend: typeof via === 'string' ? openVBoxManage(via, localComputer()) : openWebService(via),
});
