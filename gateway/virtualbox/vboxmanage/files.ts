import { isFailure } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/files.ts';
import {
  guestPath,
  isWindowsPath,
  joinPath,
  nameOf,
  parentOf,
  ROOT,
  showPath,
} from '../../../protocol/files/paths.ts';
import type { Files, GuestFiles } from '../capabilities/files.ts';
import type { Computer } from '../computer/computer.ts';
import { discs } from './discs.ts';
import { GuestControl } from './guest-control.ts';
import type { VBoxManage } from './program.ts';
import { parseListing } from './toolbox.ts';

const MAX_LISTED = 10_000;
/** Of the arguments of one program in the guest. Windows allows 32,767. */
const MAX_ARGUMENT_CHARACTERS = 16_000;
/** A floppy drive would be slow to say that it is empty. */
const DRIVES = [...'CDEFGHIJKLMNOPQRSTUVWXYZ'].map((letter) => `${letter}:/`);

/** Each prints the user's desktop, or else their home. With `/u`, in UTF-16. */
const START_FOLDER = {
  posix: ['/bin/sh', '-c', 'cd; cd Desktop; pwd'],
  windows: ['%SystemRoot%\\System32\\cmd.exe', '/d /u /c cd /d "%USERPROFILE%" & cd Desktop & cd'],
};

export const files = (vboxmanage: VBoxManage): Files => ({
  logOn: (id, logon) => guestFiles(new GuestControl(vboxmanage, id, logon), vboxmanage.computer),

  async insertAdditions(id, drive) {
    await discs(vboxmanage)
      .mount(id, drive, 'additions', false)
      .catch((error) => {
        throw /Guest Additions ISO/.test(error.message) ? failures.noAdditionsDisc.error() : error;
      });
  },

  async forgetDisc(path) {
    const { status, stderr } = await vboxmanage.execute(['closemedium', 'dvd', path]);
    return status === 0 || !stderr.includes('VBOX_E_OBJECT_IN_USE');
  },
});

function guestFiles(control: GuestControl, computer: Computer): GuestFiles {
  async function ask(tool: string, options: readonly string[], paths: readonly string[]) {
    const { bytes, complete } = await control.output(
      [tool, '--machinereadable', ...options, '--', ...paths],
      paths[0]!,
    );
    const listing = parseListing(bytes);
    if (complete && !listing.ended) throw failures.guestSilent.error();
    return { ...listing, complete };
  }
  const rename = (path: string, to: string) =>
    control.call('mv', ['--', path, to], path).catch((error) => {
      throw isFailure(error, failures.nameTaken) ? failures.nameTaken.error({ path: showPath(to) }) : error;
    });

  return {
    async startFolder(windows) {
      const { bytes } = windows
        ? await control.output(START_FOLDER.windows, ROOT, ['--profile', '--unquoted-args'])
        : await control.output(START_FOLDER.posix, ROOT);
      const printed = bytes.toString(windows ? 'utf16le' : 'utf8').replace(/\r?\n$/, '');
      if (windows ? isWindowsPath(printed) : printed.startsWith(ROOT)) return guestPath(printed);
      return windows ? DRIVES[0]! : ROOT;
    },

    async list(path) {
      // Without -L it leaves links out.
      const { entries, ofFolder, complete } = await ask('vbox_ls', ['-l', '-L'], [path]);
      const subject = { path: showPath(path) };
      if (!ofFolder) throw (entries.length > 0 ? failures.notAFolder : failures.noSuchFile).error(subject);
      // Only a drive of Windows has not even a dot.
      if (entries.length === 0 && nameOf(path)) throw failures.guestDenied.error(subject);
      const named = entries.filter(({ name }) => !/^\.{0,2}$|\//.test(name));
      return { path, entries: named.slice(0, MAX_LISTED), complete: complete && named.length <= MAX_LISTED };
    },

    async drives() {
      const { entries } = await ask('vbox_stat', [], DRIVES);
      const drives = entries.map(({ name }) => ({
        name: name.slice(0, 2),
        kind: 'folder' as const,
        bytes: 0,
      }));
      return { path: ROOT, entries: drives, complete: true };
    },

    async bytesIn(folders) {
      let total = 0;
      // -R would stop after the first folder below.
      for (const some of inBatches(folders)) {
        for (const { bytes } of (await ask('vbox_ls', ['-l'], some)).entries) total += bytes;
      }
      return total;
    },

    rename,

    // With one file the last argument is its new path. The slash keeps a Windows host from adding a backslash.
    move: (paths, folder) =>
      paths.length === 1
        ? rename(paths[0]!, joinPath(folder, nameOf(paths[0]!)))
        : control.call('mv', ['--', ...paths, joinPath(folder, '')], folder),

    // `rmdir` would empty the folder behind a link, and `rm` never fails.
    remove: (path) => control.run(['vbox_rm', '-r', '--', path], path),

    copyIn: (hostFolder, folder, operation) =>
      control.copy('copyto', ['--recursive', hostFolder, folder], parentOf(folder), operation),

    async copyOut(path, hostFile, operation) {
      // Were nothing there, a folder would be copied too, under names that the guest chooses.
      await computer.writeFile(hostFile, '');
      await control.copy('copyfrom', ['--dereference', path, hostFile], path, operation);
    },
  };
}

function inBatches(paths: readonly string[]): string[][] {
  const batches: string[][] = [];
  let room = 0;
  for (const path of paths) {
    if (room < path.length) {
      batches.push([]);
      room = MAX_ARGUMENT_CHARACTERS;
    }
    batches.at(-1)!.push(path);
    room -= path.length + 3;
  }
  return batches;
}
