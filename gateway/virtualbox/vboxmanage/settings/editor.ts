import { FailureError } from '../../../../protocol/failures/failure.ts';
import { foldersNest, noAutostart, settingsUnreadable } from '../../../../protocol/failures/settings.ts';
import { FILE_MODES, SERIAL_NUMBERS } from '../../../../protocol/settings/devices.ts';
import type { VmSettings } from '../../../../protocol/settings/table.ts';
import { isSaved } from '../../../../protocol/virtualbox/states.ts';
import type { SettingsEditor } from '../../capabilities/settings.ts';
import { asEmpty, pathsOn } from '../../computer/computer.ts';
import { parseOsTypes } from '../lists.ts';
import { readState } from '../machine-readable.ts';
import { locateRegistry, readRegistry } from '../observer/registry.ts';
import type { VBoxManage } from '../program.ts';
import { type Change, commandsFor } from './commands.ts';
import { readSettings } from './read.ts';

export function settingsEditor(vboxmanage: VBoxManage): SettingsEditor {
  const { computer } = vboxmanage;
  let osTypes: Record<string, string> | undefined;

  const registeredFiles = async () =>
    (await readRegistry(computer, await locateRegistry(computer)))?.files ?? new Map<string, string>();
  const contentOf = (path = '') => computer.readFile(path).catch(asEmpty).then(String);

  async function read(id: string, live: boolean): Promise<VmSettings> {
    const quietly = !live && readSettings(id, await contentOf((await registeredFiles()).get(id)));
    if (quietly) return quietly;
    const values = await vboxmanage.showVmInfo(id);
    const path = values.get('CfgFile') ?? '';
    const settings = readSettings(id, await contentOf(path), values);
    if (!settings) throw settingsUnreadable.error({ path });
    return settings;
  }

  async function send(change: Change): Promise<void> {
    for (const command of commandsFor(change))
      await vboxmanage.inTurn(change.id, command).catch(nameAutostart);
  }

  /** VirtualBox takes the folder along if it is named after the group and the VM, and leaves absolute paths behind. */
  async function sendAndMove(change: Change): Promise<void> {
    const { id, before, after } = change;
    const { dirname, join, sep } = pathsOn(computer);
    const shown = await vboxmanage.showVmInfo(id);
    const from = dirname(shown.get('CfgFile')!);
    const [tail, newTail] = [before, after].map(({ groups, name }) => join(sep, groups[0] ?? '/', name));
    if (from.endsWith(tail!)) {
      const others = [...(await registeredFiles())].flatMap(([each, file]) => (each === id ? [] : file));
      requireApart(from, from.slice(0, -tail!.length) + newTail, others);
    }
    await send(change);
    const to = dirname((await vboxmanage.showVmInfo(id)).get('CfgFile')!);
    if (to === from) return;
    const moved = await read(id, false);
    const follow = (path: string) =>
      `${path}${sep}`.startsWith(from + sep) ? to + path.slice(from.length) : path;
    await send({ ...change, before: moved, after: withPaths(moved, follow, isSaved(readState(shown))) });
  }

  /** A VM named Lab, and a group of that name, share a folder: moving the VM would take the group's VMs along. */
  function requireApart(from: string, to: string, files: readonly string[]): void {
    const { dirname, basename, sep } = pathsOn(computer);
    const nameOf = (file: string) => basename(file, '.vbox');
    for (const file of files) {
      const folder = dirname(file) + sep;
      if (folder.startsWith(from + sep)) throw foldersNest.error({ inner: file, outer: basename(from) });
      if (to.startsWith(folder) && !from.startsWith(folder))
        throw foldersNest.error({ inner: to, outer: nameOf(file) });
    }
  }

  return {
    read,
    write(id, before, after, live) {
      const moves = before.name !== after.name || before.groups[0] !== after.groups[0];
      return (moves ? sendAndMove : send)({ id, before, after, live });
    },
    async osTypes() {
      osTypes ??= Object.fromEntries(parseOsTypes(await vboxmanage.run(['list', 'ostypes'])));
      return osTypes;
    },
  };
}

/** The shared folders of a saved VM cannot be changed. */
function withPaths(settings: VmSettings, follow: (path: string) => string, saved: boolean): VmSettings {
  const ports = SERIAL_NUMBERS.filter((number) => FILE_MODES.includes(settings[`serial${number}.mode`]));
  const keys = [
    ...(['display.certificate', 'display.key', 'display.authority'] as const),
    ...ports.map((number) => `serial${number}.path` as const),
  ];
  return {
    ...settings,
    ...Object.fromEntries(keys.map((key) => [key, follow(settings[key])])),
    sharedFolders: settings.sharedFolders.map((each) =>
      saved ? each : { ...each, path: follow(each.path) },
    ),
  };
}

function nameAutostart(error: unknown): never {
  const reason = error instanceof FailureError ? error.failure.message : '';
  throw /autostart (database|feature)/.test(reason) ? noAutostart.error({ reason }) : error;
}
