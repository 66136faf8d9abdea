import { Command } from 'commander';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { attach } from './attach.ts';
import { listDevices } from './list.ts';

export const usbCommand = new Command('usb').description(
  "plug this computer's USB devices into a VM, including those that browsers refuse",
);

usbCommand
  .command('list')
  .description("list this computer's USB devices")
  .action(async () => console.log(await listDevices()));

usbCommand
  .command('attach')
  .description('plug devices into a VM until Ctrl+C')
  .argument('<device...>', 'VID:PID, or VID:PID@PLACE for one of several alike')
  .requiredOption('--to <link>', "a link from the console's USB menu")
  .action(async (devices: string[], { to }: { to: string }) => {
    const lifetime = new Lifetime();
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => lifetime.end());
    // A closed terminal or pipe must not end the process before the devices are back with their drivers.
    process.stdout.on('error', () => lifetime.end());
    await attach(devices, to, lifetime, console.log);
    // Outside Linux a read cannot be cancelled, and would keep the process alive.
    process.exit();
  });
