import { resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import envPaths from 'env-paths';
import { destination, pino } from 'pino';
import { newSecret } from '../access/secrets.ts';
import { formatAddress, isLoopback, parseAddress } from '../config/address.ts';
import type { Settings, Target } from '../config/settings.ts';
import { startGateway } from '../gateway.ts';
import { usbCommand } from '../usb/command/usb-command.ts';
import { findVBoxManage, localHost } from '../virtualbox/vboxmanage/locate.ts';

interface Flags {
  port: number;
  host: string;
  allowHost?: string[];
  allowPlainHttp?: boolean;
  allowStandardSecurity?: boolean;
  fastUpdates: boolean;
  videoRedirection?: boolean;
  dataDir: string;
  token?: string;
  demo?: boolean;
  vboxmanage?: string;
  isoDir?: string[];
}

export async function runCommandLine(argv: string[]): Promise<void> {
  const program = new Command('vrdp-web')
    .description("Opens a VirtualBox VM's console in a browser tab.")
    .argument('[target...]', 'host, host:port or [v6]:port', addTarget, [])
    .option('--port <number>', 'port to listen on; 0 picks a free one', parsePort, 8389)
    .option('--host <address>', 'address to listen on', '127.0.0.1')
    .option('--allow-host <name>', 'a host name that browsers may use', (name, all: string[] = []) => [
      ...all,
      name,
    ])
    .option('--allow-plain-http', 'listen beyond loopback without TLS')
    .option('--allow-standard-security', 'accept Standard RDP Security beyond loopback')
    .option('--no-fast-updates', "leave the server's 100 ms flush alone")
    .option('--video-redirection', "accept the server's JPEG stream for video")
    .option('--data-dir <folder>', 'where state is kept', envPaths('vrdp-web', { suffix: '' }).data)
    .option('--token <text>', "the owner's token; random by default")
    .option('--vboxmanage <path>', "VirtualBox's VBoxManage; found by itself when there is no target")
    .option(
      '--iso-dir <folder>',
      'a folder whose ISO images may be inserted',
      (folder, all: string[] = []) => [...all, resolve(folder)],
    )
    .option('--demo', 'serve the demo machine and a few stand-in VMs')
    .addCommand(usbCommand)
    .action(serve);
  await program.parseAsync(argv).catch((error: Error) => program.error(`error: ${error.message}`));
}

async function serve(targets: Target[], flags: Flags): Promise<void> {
  if (!isLoopback(flags.host) && !flags.allowPlainHttp) {
    throw new Error(
      `Listening on ${flags.host} would send screens and keys unencrypted. Add --allow-plain-http to accept that.`,
    );
  }
  const vboxmanage = flags.vboxmanage ?? (targets.length === 0 && !flags.demo ? findVBoxManage() : undefined);
  const settings: Settings = {
    host: flags.host,
    port: flags.port,
    allowedHosts: flags.allowHost ?? [],
    dataDir: flags.dataDir,
    token: flags.token ?? newSecret(),
    targets,
    virtualBoxHosts: vboxmanage ? [localHost(vboxmanage, flags.isoDir ?? [])] : [],
    demo: flags.demo ?? (targets.length === 0 && !vboxmanage),
    standInVms: flags.demo ?? false,
    deny: [],
    optionsFor: () => ({
      fastUpdates: flags.fastUpdates,
      videoRedirection: flags.videoRedirection ?? false,
      allowStandardSecurity: flags.allowStandardSecurity ?? false,
    }),
  };
  const gateway = await startGateway(settings, pino({ base: null }, destination(process.stderr.fd)));
  const link = `http://${formatAddress({ host: settings.host, port: gateway.port })}/?token=${encodeURIComponent(settings.token)}`;
  console.log(`vrdp-web is ready. Open this link:\n\n  ${link}\n`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void gateway.close());
}

function addTarget(text: string, targets: Target[]): Target[] {
  const address = parseAddress(text);
  if (!address) throw new InvalidArgumentError('Write host, host:port or [v6]:port.');
  const name = formatAddress(address);
  const id = `${address.host.replaceAll(/[^\w.-]/g, '_')}-${address.port}`;
  return targets.some((target) => target.id === id) ? targets : [...targets, { id, name, address }];
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError('Give a number from 0 to 65535.');
  return Number(text);
}
