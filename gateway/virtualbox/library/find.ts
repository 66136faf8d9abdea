import { notInLibrary } from '../../../protocol/failures/creation.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { HostConnection } from '../backend.ts';
import { administersHost, requireHostPath } from '../host-paths.ts';
import { listIsos } from '../isos.ts';

export const LIBRARY_ENDINGS = /\.(iso|ova)$/i;

/** For a task that reads the file, so that it is not deleted, or swapped for another after its check. */
export const fileLock = ({ settings }: HostConnection, path: string): string => `file/${settings.id}/${path}`;

/**
 * The path of the image or appliance that someone means. The allowed folders do not count here: a guest may write
 * to them, and so change a file after it was checked.
 */
export async function findInLibrary(
  principal: Principal,
  host: HostConnection,
  wanted: string,
): Promise<string> {
  const { images } = await listIsos(host, LIBRARY_ENDINGS);
  const listed = images.find(({ path }) => path === wanted) ?? images.find(({ name }) => name === wanted);
  if (listed) return listed.path;
  const refuse = () => Promise.reject(notInLibrary.error({ path: wanted }));
  return administersHost(principal, host) ? requireHostPath(principal, host, wanted).catch(refuse) : refuse();
}
