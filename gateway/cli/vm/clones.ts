import { type Command, Option } from 'commander';
import type { CloneRequest } from '../../../protocol/api/clones.ts';
import type { FilesChoice } from '../../../protocol/api/storage.ts';
import { cloneNames } from '../../../protocol/virtualbox/clone-names.ts';
import { MAX_CLONE_NUMBER, MAX_CLONES } from '../../../protocol/virtualbox/limits.ts';
import { snapshotNamed } from '../../../protocol/virtualbox/named.ts';
import { table } from '../table.ts';
import { onEachVm, onGateway, wholeNumber } from './action.ts';

export function addCloneCommands(vm: Command): void {
  onGateway(
    vm
      .command('clone')
      .description('clone a VM')
      .argument('<vm>')
      .argument('<name>', "the clone's")
      .option('--linked', "share the original's disks")
      .option('--snapshot <snapshot>', 'its name or id; by default, the present state')
      .option('--count <number>', 'make NAME-01, NAME-02 and so on', wholeNumber(1, MAX_CLONES))
      .option('--from <number>', 'the first number', wholeNumber(0, MAX_CLONE_NUMBER)),
    async (
      remote,
      original: string,
      name: string,
      { linked, count, from, snapshot: named }: CloneRequest,
    ) => {
      const { id } = await remote.vm(original);
      const details =
        named === undefined ? undefined : await remote.api.request('GET /api/machines/:id/details', { id });
      const body = {
        name,
        linked,
        count,
        from,
        snapshot: details && snapshotNamed(details.snapshots, named!).id,
      };
      const { result } = await remote.finish(
        await remote.api.request('POST /api/machines/:id/clones', { id, body }),
        original,
      );
      const ids = String(result?.ids).split(' ');
      const clones = cloneNames(body).map((each, index) => ({ id: ids[index]!, name: each }));
      return {
        json: clones,
        text: table(
          ['NAME', 'ID'],
          clones.map((clone) => [clone.name, clone.id]),
        ),
      };
    },
  );
}

export function addDeleteCommands(vm: Command): void {
  onEachVm(
    vm
      .command('delete')
      .description('remove stopped VMs')
      .addOption(
        new Option('--files <choice>', 'what becomes of their files')
          .choices(['delete', 'keep'])
          .makeOptionMandatory(),
      ),
    ({ result }) =>
      result?.deletedFiles ? `deleted, with ${result.deletedFiles} files` : 'removed; its files are kept',
    ({ api }, { id }, { files }: { files: FilesChoice }) =>
      api.request('DELETE /api/machines/:id', { id, query: { files } }),
  );
  onGateway(
    vm
      .command('delete-preview')
      .description('list the files that "delete" would delete and keep')
      .argument('<vm>'),
    async (remote, name: string) => {
      const files = await remote.api.request('GET /api/machines/:id/deletion', {
        id: (await remote.vm(name)).id,
      });
      const rows = [
        ...files.deleted.map(({ path }) => ['deleted', path]),
        ...files.kept.map(({ path, reason }) => [`kept: ${reason}`, path]),
      ];
      return { json: files, text: table(['WOULD BE', 'PATH'], rows) };
    },
  );
}
