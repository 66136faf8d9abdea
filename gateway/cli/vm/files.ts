import type { Command } from 'commander';
import { onGateway } from './action.ts';
import type { TransferOptions } from './transfers.ts';

const PASSWORD = `
The user's password is VRDP_WEB_GUEST_PASSWORD, or else is asked for or read from standard input.`;

export function addFileCommands(vm: Command): void {
  const transferring = (name: string) =>
    vm
      .command(name)
      .argument('<vm>')
      .requiredOption('--user <name>', 'a user of the guest')
      .option('--replace', 'replace a file that is there')
      .addHelpText('after', PASSWORD);

  onGateway(
    transferring('put')
      .description('copy files or folders into a guest that runs the Guest Additions')
      .argument('<path...>')
      .option('--to <folder>', "in the guest; by default the user's desktop, or else their home"),
    async (remote, name: string, paths: string[], options: TransferOptions) =>
      (await import('./transfers.ts')).put(remote, name, paths, options),
  );
  onGateway(
    transferring('get')
      .description('copy a file out of such a guest')
      .argument('<path>', 'in the guest')
      .option('--to <path>', 'a file or a folder here; by default the current folder'),
    async (remote, name: string, path: string, options: TransferOptions) =>
      (await import('./transfers.ts')).get(remote, name, path, options),
  );
}
