import type { Command } from 'commander';
import { table } from '../table.ts';
import { onGateway } from './action.ts';
import { cellsOf, hostOption, type OnHost, outcome } from './storage.ts';

export function addMediaCommands(vm: Command): void {
  const media = vm
    .command('media')
    .description("list and remove a host's disks, disc images and left-over folders");
  const command = (name: string, description: string) =>
    media.command(name).description(description).addOption(hostOption());

  onGateway(command('list', 'list them, with what uses each'), async (remote, { host }: OnHost) => {
    const all = await remote.api.request('GET /api/hosts/:host/media', {
      host: (await remote.host(host)).id,
    });
    const rows = all.map((each) => [
      each.kind,
      ...cellsOf(each),
      each.usedBy.map(({ name }) => name).join(', '),
    ]);
    return { json: all, text: table(['KIND', 'MB', 'TAKES', 'PATH', 'USED BY'], rows) };
  });
  for (const [verb, files, description, done] of [
    ['forget', 'keep', 'take one that nothing uses out of the library', 'forgotten'],
    ['delete', 'delete', 'the same, and delete its file', 'deleted'],
  ] as const) {
    onGateway(
      command(verb, description).argument('<path>'),
      async (remote, path: string, { host }: OnHost) => {
        const input = { host: (await remote.host(host)).id, query: { path, files } };
        return outcome(remote, path, remote.api.request('DELETE /api/hosts/:host/media', input), () => done);
      },
    );
  }

  onGateway(
    command('leftovers', 'list the folders whose files belong to no VM'),
    async (remote, { host }: OnHost) => {
      const all = await remote.api.request('GET /api/hosts/:host/leftovers', {
        host: (await remote.host(host)).id,
      });
      const rows = all.flatMap(({ folder, files }) =>
        files.map(({ path }) => [folder, path.slice(folder.length + 1)]),
      );
      return { json: all, text: table(['FOLDER', 'FILE'], rows) };
    },
  );
  onGateway(
    command('delete-leftover', 'delete the files that are listed for one').argument('<folder>'),
    async (remote, folder: string, { host }: OnHost) => {
      const input = { host: (await remote.host(host)).id, query: { folder } };
      return outcome(
        remote,
        folder,
        remote.api.request('DELETE /api/hosts/:host/leftovers', input),
        () => 'deleted',
      );
    },
  );
}
