import { Command } from 'commander';
import { EXIT, HELP } from './action.ts';
import { addApplianceCommands } from './appliances.ts';
import { addCloneCommands, addDeleteCommands } from './clones.ts';
import { addCreateCommands } from './create.ts';
import { addFileCommands } from './files.ts';
import { addListCommand } from './list.ts';
import { addMediaCommands } from './media.ts';
import { addMonitoringCommands } from './monitoring.ts';
import { addNetworkCommands } from './networks.ts';
import { addPowerCommands } from './power.ts';
import { addRebootCommands } from './reboot.ts';
import { addScreenCommands } from './screen.ts';
import { addSettingsCommands } from './settings.ts';
import { addSnapshotCommands } from './snapshots.ts';
import { addStorageCommands } from './storage.ts';
import { addUnlockCommand } from './unlock.ts';

/** `vrdp-web vm …`. Each feature adds its subcommands from a file of its own. */
export async function runVmCommand(args: readonly string[]): Promise<void> {
  const vm = new Command('vrdp-web vm')
    .description('Manages VMs through a running gateway.')
    .addHelpText('after', HELP)
    .showHelpAfterError('Add --help for the arguments and flags.')
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT.done : EXIT.usage));
  addListCommand(vm);
  addPowerCommands(vm);
  addSnapshotCommands(vm);
  addCreateCommands(vm);
  addApplianceCommands(vm);
  addUnlockCommand(vm);
  addScreenCommands(vm);
  addCloneCommands(vm);
  addDeleteCommands(vm);
  addStorageCommands(vm);
  addMediaCommands(vm);
  addNetworkCommands(vm);
  addSettingsCommands(vm);
  addMonitoringCommands(vm);
  addRebootCommands(vm);
  addFileCommands(vm);
  // As after `| head`: the work goes on, and the status still tells its outcome.
  for (const output of [process.stdout, process.stderr]) output.on('error', () => {});
  await vm.parseAsync(args, { from: 'user' });
}
