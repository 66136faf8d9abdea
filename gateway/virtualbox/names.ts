import { folderLeftOver, nameTaken } from '../../protocol/failures/virtualbox.ts';
import { capabilityOf, type KnownHost } from './capability.ts';

/** Names that differ only so would share a folder on macOS and Windows. */
const fold = (name: string) => name.normalize('NFC').toLowerCase();

/** For a task that gives a VM this name, so that no other does meanwhile. */
export const nameLock = ({ settings }: KnownHost, name: string): string =>
  `name/${settings.id}/${fold(name)}`;

/**
 * Throws if another VM has the name, or files lie where a VM of that name would be kept, and resolves with that
 * folder. `renamed` is the UUID of a VM that may keep its name and its files.
 */
export async function requireFreeName(
  host: KnownHost,
  name: string,
  { group = '/', renamed }: { readonly group?: string | undefined; readonly renamed?: string } = {},
): Promise<string> {
  const [vms, { folder, leftOver }] = await Promise.all([
    host.backend.inventory.list(),
    capabilityOf(host, 'space').folderFor(name, group),
  ]);
  const namesakes = vms.filter((vm) => fold(vm.name) === fold(name));
  if (namesakes.some(({ id }) => id !== renamed)) throw nameTaken.error({ name });
  if (leftOver && namesakes.length === 0) throw folderLeftOver.error({ folder, file: leftOver });
  return folder;
}
