import { posix, win32 } from 'node:path';
import { noAllowedFolders, pathNotAllowed, pathNotFull } from '../../protocol/failures/host-paths.ts';
import { onHost } from '../core/access/hosts.ts';
import type { Principal } from '../core/access/principal.ts';
import type { HostConnection } from './backend.ts';
import { asMissing, type Computer, pathsOn } from './computer/computer.ts';

/** Whether someone has `administer` on the whole host, and not only on some of its VMs. */
export function administersHost(principal: Pick<Principal, 'can'>, { settings }: HostConnection): boolean {
  return principal.can('administer', onHost(settings.id));
}

/**
 * The one rule for a path that someone names on a host: its administrator may name any, and others only what lies
 * in the allowed folders. The path need not exist. Give VirtualBox the one that is returned, which has no links.
 */
export async function requireHostPath(
  principal: Pick<Principal, 'can'>,
  host: HostConnection,
  path: string,
  folders = host.settings.allowedFolders ?? [],
): Promise<string> {
  const { computer } = host.backend;
  const paths = computer ? pathsOn(computer) : posix;
  // On Windows, `\name` starts at whichever drive is the current one.
  const isFull = paths === win32 ? /^([a-z]:[\\/]|\\\\)/i.test(path) : paths.isAbsolute(path);
  if (!isFull || /\p{Cc}/u.test(path)) throw pathNotFull.error({ path });
  if (administersHost(principal, host)) return path;
  if (folders.length === 0) throw noAllowedFolders.error();

  const isInside = (folder: string | undefined, candidate: string) => {
    const way = folder === undefined ? '..' : paths.relative(folder, candidate);
    return way.split(paths.sep)[0] !== '..' && !paths.isAbsolute(way);
  };
  const resolve = (each: string) => (computer ? withoutLinks(computer, each).catch(asMissing) : each);
  const wanted = paths.normalize(path);
  const realFolders = await Promise.all(folders.map(resolve));
  // What is plainly outside is not even looked at: Windows would log on to another computer's share for it.
  const seemsInside = [...folders, ...realFolders].some((folder) => isInside(folder, wanted));
  const real = seemsInside ? await resolve(wanted) : undefined;
  if (real !== undefined && realFolders.some((folder) => isInside(folder, real))) return real;
  throw pathNotAllowed.error({ path, folders: folders.join(', ') });
}

/** Rejects for a link to nothing, through which a new file would be made elsewhere. */
async function withoutLinks(computer: Computer, path: string): Promise<string> {
  const { basename, dirname, join } = pathsOn(computer);
  return computer.realPath(path).catch(async (error) => {
    if (error.code !== 'ENOENT' || dirname(path) === path || (await computer.isLink(path))) throw error;
    return join(await withoutLinks(computer, dirname(path)), basename(path));
  });
}
