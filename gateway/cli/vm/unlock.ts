import type { Command } from 'commander';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { badUsage } from '../../../protocol/failures/scripts.ts';
import { readKnownPassword } from '../accounts/read-secret.ts';
import { onGateway } from './action.ts';

export function addUnlockCommand(vm: Command): void {
  const command = vm
    .command('unlock')
    .description('give the password of an encrypted disk or VM, from the terminal or standard input')
    .argument('<vm>')
    .option('--id <id>', "the password's id, unless the VM waits for just one");
  onGateway(command, async (remote, name: string, options: { id?: string }) => {
    const { api } = remote;
    const found = await api.request('POST /api/machines/:id/refresh', { id: (await remote.vm(name)).id });
    const ids = options.id === undefined ? (found.awaitsPasswords?.ids ?? []) : [options.id];
    const [id] = ids;
    if (id === undefined || ids.length > 1) {
      const awaited = ids.join(', ') || 'no password now';
      throw badUsage.error({ reason: `${found.name} waits for ${awaited}. Name a password with --id.` });
    }
    const body = { id, password: await readKnownPassword() };
    const json = await api.request('POST /api/machines/:id/disk-passwords', { id: found.id, body });
    return { json, text: plainLine(`${json.name}: the password "${id}" is accepted`) };
  });
}
