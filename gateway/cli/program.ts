import { Command } from 'commander';
import { plainLine } from '../../protocol/bytes/text.ts';
import { VERSION } from '../base/version.ts';
import { auditCommand } from './accounts/audit-command.ts';
import { credentialsCommand } from './accounts/credentials-command.ts';
import { tokenCommand } from './accounts/token-command.ts';
import { userCommand } from './accounts/user-command.ts';
import { backupCommand, restoreCommand } from './data/backup-commands.ts';
import { moveCommand } from './data/move-command.ts';
import { pinCommand, trustClockCommand } from './data/store-commands.ts';
import { doctor } from './doctor/doctor.ts';
import { withGatewayFlags } from './flags.ts';
import { serve } from './serve.ts';
import { usbCommand } from './usb/usb-command.ts';

export async function runCommandLine(argv: string[]): Promise<void> {
  const program = new Command('vrdp-web')
    .description("Opens a VirtualBox VM's console in a browser tab.")
    .version(VERSION)
    .enablePositionalOptions()
    .showHelpAfterError('Run "vrdp-web --help" for the flags.')
    .addCommand(userCommand)
    .addCommand(tokenCommand)
    .addCommand(credentialsCommand)
    .addCommand(auditCommand)
    .addCommand(pinCommand)
    .addCommand(backupCommand)
    .addCommand(restoreCommand)
    .addCommand(moveCommand)
    .addCommand(trustClockCommand)
    .addCommand(usbCommand)
    // Only for the help: `main.ts` runs it.
    .addCommand(new Command('vm').description('manage VMs through a running gateway'));
  withGatewayFlags(program.command('doctor').description('check this host, and say what to fix'), doctor);
  try {
    await withGatewayFlags(program, serve).parseAsync(argv);
  } catch (error) {
    for (const line of (error as Error).message.split('\n')) console.error(`error: ${plainLine(line)}`);
    process.exit(1);
  }
}
