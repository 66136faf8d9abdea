import { touched } from '../../../protocol/settings/checks.ts';
import { FILE_MODES } from '../../../protocol/settings/devices.ts';
import { without } from '../../../protocol/settings/setting.ts';
import type { Setting, VmSettings } from '../../../protocol/settings/table.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { HostConnection } from '../backend.ts';
import { asMissing, type Computer, pathsOn } from '../computer/computer.ts';
import { requireHostPath } from '../host-paths.ts';
import { refusal } from './refusal.ts';

const PEM_PROPERTY = /^Security\/.*(Certificate|Key)$/;
const WINDOWS_PIPE = '\\\\.\\pipe\\';

/** What a path must lead to. A serial port's file or socket need not be there yet. */
type Target = 'file' | 'folder' | 'port';

/** Checks each path that a change newly names, and resolves to the settings with their links resolved. */
export async function resolvePaths(
  principal: Principal,
  host: HostConnection,
  before: VmSettings,
  after: VmSettings,
): Promise<VmSettings> {
  async function resolve(setting: Setting, named: string, target: Target): Promise<string> {
    const { computer } = host.backend;
    const path = await requireHostPath(principal, host, named);
    const problem = computer && (await problemWithPath(computer, path, target));
    if (problem) throw refusal(setting, problem);
    return path;
  }

  const resolved: Record<string, unknown> = {};
  for (const setting of touched(before, after)) {
    const { key, name, device, property = '' } = setting;
    if (key === 'sharedFolders') {
      const folders = [...after[key]];
      for (const folder of without(after[key], before[key])) {
        folders[folders.indexOf(folder)] = { ...folder, path: await resolve(setting, folder.path, 'folder') };
      }
      resolved[key] = folders;
    } else if (name === 'path' && FILE_MODES.includes(after[device!.first.key] as string)) {
      resolved[key] = await resolve(setting, after[key] as string, 'port');
    } else if (PEM_PROPERTY.test(property) && after[key] !== '') {
      resolved[key] = await resolve(setting, after[key] as string, 'file');
    }
  }
  return { ...after, ...resolved };
}

/** VirtualBox takes any path, and then fails to start the VM. */
async function problemWithPath(
  computer: Computer,
  path: string,
  target: Target,
): Promise<string | undefined> {
  const kindOf = async (each: string) => (await computer.stat(each).catch(asMissing))?.kind;
  if (target !== 'port')
    return (await kindOf(path)) === target
      ? undefined
      : `must name a ${target} on the host, which ${path} is not`;
  if (path.startsWith(WINDOWS_PIPE)) return undefined;
  if ((await kindOf(path)) === 'folder') return 'must not be a folder';
  return (await kindOf(pathsOn(computer).dirname(path))) === 'folder'
    ? undefined
    : 'must be in a folder that is there';
}
