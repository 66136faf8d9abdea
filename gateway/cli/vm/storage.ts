import { type Command, Option } from 'commander';
import type { MediumSummary } from '../../../protocol/api/storage.ts';
import type { Task } from '../../../protocol/api/tasks.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { noSuchDisk } from '../../../protocol/failures/storage.ts';
import { DISK_MB } from '../../../protocol/virtualbox/limits.ts';
import { table } from '../table.ts';
import { type Output, onGateway, wholeNumber } from './action.ts';
import type { Remote } from './remote.ts';

type Placed = { controller?: string };
export type OnHost = { host?: string };

const size = wholeNumber(DISK_MB.min, DISK_MB.max);
const controllerOption = () => new Option('--controller <name>', 'by default, one that suits');
export const hostOption = (): Option => new Option('--host <id>', 'where there are several');

/** Waits for a task, and prints what `say` makes of its result. */
export async function outcome(
  remote: Remote,
  subject: string,
  begun: Promise<Task>,
  say: (result: NonNullable<Task['result']>) => string,
): Promise<Output> {
  const { result = {} } = await remote.finish(await begun, subject);
  return { json: result, text: plainLine(`${subject}: ${say(result)}`) };
}

export const cellsOf = (medium: MediumSummary | undefined): string[] =>
  medium
    ? [medium.missing ? 'missing' : `${medium.capacityMb}`, `${medium.sizeMb}`, medium.path]
    : ['', '', ''];

/** By its place, or by its name if no other has that. */
async function findDisk(remote: Remote, vm: string, named: string) {
  const { id } = await remote.vm(vm);
  const { disks } = await remote.api.request('GET /api/machines/:id/storage', { id });
  const [disk, other] = disks.filter((each) => each.id === named || each.medium.name === named);
  if (!disk || other) throw noSuchDisk.error();
  return { id, disk: disk.id };
}

export function addStorageCommands(vm: Command): void {
  addDiskCommands(vm.command('disk').description('list, add, attach, grow and detach disks'));
  addDriveCommands(vm.command('drive').description('add and remove optical drives, and change their discs'));
}

function addDiskCommands(disk: Command): void {
  const command = (name: string, description: string) =>
    disk.command(name).description(description).argument('<vm>');
  const DISK = ['<disk>', 'its place, such as SATA-1-0, or its name'] as const;

  onGateway(command('list', "list a VM's disks and optical drives"), async (remote, name: string) => {
    const storage = await remote.api.request('GET /api/machines/:id/storage', {
      id: (await remote.vm(name)).id,
    });
    const rows = [
      ...storage.disks.map(({ id, medium }) => [id, 'disk', medium.name, ...cellsOf(medium)]),
      ...storage.drives.map(({ id, medium }) => [id, 'drive', medium?.name ?? '', ...cellsOf(medium)]),
    ];
    return { json: storage, text: table(['PLACE', 'KIND', 'NAME', 'MB', 'TAKES', 'PATH'], rows) };
  });
  onGateway(
    command('add', 'give a VM a new disk')
      .argument('<megabytes>', 'its size', size)
      .option('--fixed', 'take all its space now')
      .option('--path <file.vdi>', "on the host; by default in the VM's folder")
      .addOption(controllerOption()),
    async (
      remote,
      name: string,
      sizeMb: number,
      { fixed, path, controller }: Placed & { fixed?: true; path?: string },
    ) => {
      const input = { id: (await remote.vm(name)).id, body: { sizeMb, fixed, path, controller } };
      const task = remote.api.request('POST /api/machines/:id/disks', input);
      return outcome(remote, name, task, (made) => `added ${made.path} at ${made.disk}`);
    },
  );
  onGateway(
    command('attach', 'attach a disk that is on the host').argument('<path>').addOption(controllerOption()),
    async (remote, name: string, path: string, { controller }: Placed) => {
      const input = { id: (await remote.vm(name)).id, body: { path, controller } };
      const task = remote.api.request('POST /api/machines/:id/disks', input);
      return outcome(remote, name, task, (made) => `attached at ${made.disk}`);
    },
  );
  onGateway(
    command('grow', 'make a disk larger')
      .argument(...DISK)
      .argument('<megabytes>', 'its new size', size),
    async (remote, name: string, named: string, sizeMb: number) => {
      const input = { ...(await findDisk(remote, name, named)), body: { sizeMb } };
      return outcome(
        remote,
        name,
        remote.api.request('PATCH /api/machines/:id/disks/:disk', input),
        () => 'grown',
      );
    },
  );
  for (const [verb, files, description, done] of [
    ['detach', 'keep', 'detach a disk, and keep its file', 'detached'],
    ['delete', 'delete', 'detach a disk, and delete its file', 'disk deleted'],
  ] as const) {
    onGateway(command(verb, description).argument(...DISK), async (remote, name: string, named: string) => {
      const input = { ...(await findDisk(remote, name, named)), query: { files } };
      return outcome(
        remote,
        name,
        remote.api.request('DELETE /api/machines/:id/disks/:disk', input),
        () => done,
      );
    });
  }
}

function addDriveCommands(drives: Command): void {
  const command = (name: string, description: string) =>
    drives.command(name).description(description).argument('<vm>');
  const DRIVE = ['<drive>', 'its place, such as IDE-1-0'] as const;

  onGateway(
    command('add', 'give a VM an empty optical drive').addOption(controllerOption()),
    async (remote, name: string, { controller }: Placed) => {
      const input = { id: (await remote.vm(name)).id, body: { controller } };
      const task = remote.api.request('POST /api/machines/:id/drives', input);
      return outcome(remote, name, task, ({ drive }) => `added ${drive}`);
    },
  );
  onGateway(
    command('remove', 'remove an optical drive').argument(...DRIVE),
    async (remote, name: string, drive: string) => {
      const task = remote.api.request('DELETE /api/machines/:id/drives/:drive', {
        id: (await remote.vm(name)).id,
        drive,
      });
      return outcome(remote, name, task, () => 'removed');
    },
  );

  async function change(
    remote: Remote,
    name: string,
    drive: string,
    iso: string | null,
    force: true | undefined,
  ) {
    const input = { id: (await remote.vm(name)).id, drive, body: { iso, force } };
    const task = remote.api.request('PUT /api/machines/:id/drives/:drive', input);
    return outcome(remote, name, task, () => (iso ? 'inserted' : 'ejected'));
  }
  const FORCE = ['--force', 'even if the guest has locked the drive'] as const;
  onGateway(
    command('insert', 'insert an ISO image')
      .argument(...DRIVE)
      .argument('<path>', 'in an ISO folder of the host')
      .option(...FORCE),
    (remote, name: string, drive: string, iso: string, { force }: { force?: true }) =>
      change(remote, name, drive, iso, force),
  );
  onGateway(
    command('eject', 'eject a disc')
      .argument(...DRIVE)
      .option(...FORCE),
    (remote, name: string, drive: string, { force }: { force?: true }) =>
      change(remote, name, drive, null, force),
  );
}
