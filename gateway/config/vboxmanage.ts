import { accessSync, constants, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { posix, win32 } from 'node:path';
import type { HostSettings } from './settings.ts';

/** This computer, through the VBoxManage at that path. */
export const localHost = (vboxmanage: string, isoFolders: readonly string[]): HostSettings => ({
  id: 'local',
  name: hostname(),
  via: vboxmanage,
  address: '127.0.0.1',
  isoFolders,
});

/** Where VBoxManage may be, best first. Services often run with a bare `PATH`. */
export function candidatePaths(platform: NodeJS.Platform, env: NodeJS.ProcessEnv): string[] {
  const { delimiter, isAbsolute, join } = platform === 'win32' ? win32 : posix;
  const searchPath = env.PATH?.split(delimiter) ?? [];
  const folders =
    platform === 'win32'
      ? [
          env.VBOX_MSI_INSTALL_PATH,
          env.VBOX_INSTALL_PATH,
          ...searchPath,
          join(env.ProgramFiles ?? 'C:\\Program Files', 'Oracle', 'VirtualBox'),
        ]
      : [
          ...searchPath,
          '/usr/bin',
          '/usr/local/bin',
          '/Applications/VirtualBox.app/Contents/MacOS',
          '/opt/VirtualBox',
        ];
  return folders
    .filter((folder): folder is string => folder !== undefined && isAbsolute(folder))
    .map((folder) => join(folder, platform === 'win32' ? 'VBoxManage.exe' : 'VBoxManage'));
}

export const findVBoxManage = (): string | undefined =>
  candidatePaths(process.platform, process.env).find(isProgram);

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
