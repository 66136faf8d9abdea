import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import { ConfigError } from '../config/config-error.ts';
import { DISPLAY_FORMS, parseDisplay } from '../config/display.ts';
import { loadConfig, type Override } from '../config/load.ts';
import { locate, splitFolders } from '../config/paths.ts';
import type { Config } from '../config/schema.ts';
import type { Display } from '../config/settings.ts';
import { isSshUrl, parseSshUrl, type SshAddress } from '../config/ssh.ts';

interface Flag {
  /** As the help shows it. */
  readonly usage: string;
  /** The key of the configuration file that it overrides, whose schema checks it. */
  readonly key: string;
  readonly help: string;
  readonly repeats?: true;
  readonly convert?: (text: string) => string | string[];
}

/** A flag's path starts at the working folder, and a key's at the file. */
const here = () => ({ folder: process.cwd(), env: process.env });
export const path = (text: string): string => text && asArgument(() => locate(text, here()));
const folders = (text: string) => splitFolders(text, here()).map(path);
const program = (text: string) => (/[\\/]/.test(text) ? path(text) : text);

export const FLAGS: readonly Flag[] = [
  {
    usage: '--port <number>',
    key: 'listen.port',
    help: 'port to listen on, 8389 by default; 0 picks a free one',
  },
  { usage: '--host <address>', key: 'listen.host', help: 'address to listen on, 127.0.0.1 by default' },
  {
    usage: '--allow-host <name>',
    key: 'listen.allowedHosts',
    help: 'a host name that browsers may use',
    repeats: true,
  },
  { usage: '--allow-plain-http', key: 'listen.allowPlainHttp', help: 'listen beyond loopback without TLS' },
  {
    usage: '--tls-cert <file>',
    key: 'listen.tls.cert',
    help: 'serve HTTPS with this PEM chain',
    convert: path,
  },
  { usage: '--tls-key <file>', key: 'listen.tls.key', help: "the certificate's private key", convert: path },
  {
    usage: '--trust-proxy <address>',
    key: 'listen.trustedProxies',
    help: 'a proxy, or its network, whose X-Forwarded headers count',
    repeats: true,
  },
  { usage: '--public-url <url>', key: 'listen.publicUrl', help: "the page's address as browsers see it" },
  { usage: '--link <address>', key: 'listen.link', help: 'where other gateways on the store reach this one' },
  {
    usage: '--embed-origin <origin>',
    key: 'embedding.origins',
    help: 'a site whose pages may open consoles with tickets',
    repeats: true,
  },
  {
    usage: '--rdpweb-origin <origin>',
    key: 'embedding.rdpwebOrigins',
    help: "a site whose pages may open consoles with the visitor's sign-in",
    repeats: true,
  },
  { usage: '--data-dir <folder>', key: 'dataDir', help: 'where state is kept', convert: path },
  { usage: '--store <url>', key: 'store', help: 'a postgres:// database, in place of the SQLite file' },
  { usage: '--token <text>', key: 'token', help: "the owner's token; random by default" },
  { usage: '--log-level <level>', key: 'logLevel', help: 'error, warn, info (the default) or debug' },
  { usage: '--demo', key: 'demo', help: 'serve the demo machine and a few simulated VMs' },
  {
    usage: '--vboxmanage <path>',
    key: 'virtualbox.vboxmanage',
    help: "VirtualBox's VBoxManage; found by itself when there is no target",
    convert: program,
  },
  {
    usage: '--iso-dir <folder>',
    key: 'virtualbox.isoFolders',
    help: 'a folder whose ISO images may be inserted',
    repeats: true,
    convert: folders,
  },
  {
    usage: '--deny <permission>',
    key: 'policy.deny',
    help: 'what nobody may do, such as usb or power',
    repeats: true,
  },
  {
    usage: '--allow-standard-security',
    key: 'defaults.allowStandardSecurity',
    help: 'accept Standard RDP Security beyond loopback',
  },
  {
    usage: '--record <when>',
    key: 'defaults.record',
    help: 'record consoles: always, on-demand (the default) or never',
  },
  { usage: '--no-fast-updates', key: 'defaults.fastUpdates', help: "leave the server's 100 ms flush alone" },
  {
    usage: '--video-redirection',
    key: 'defaults.videoRedirection',
    help: "accept the server's JPEG stream for video",
  },
];

type Target = Display | SshAddress;

/** What the operator asked for, in the file and on the command line. */
export interface Invocation {
  readonly configPath: string | undefined;
  readonly overrides: readonly Override[];
  readonly targets: readonly Target[];
  load(): Config;
}

/** Gives a command the targets and flags of a gateway. */
export function withGatewayFlags(
  command: Command,
  action: (invocation: Invocation) => Promise<void>,
): Command {
  command.addArgument(
    new Argument('[target...]', `${DISPLAY_FORMS}; ssh://user@host for all its VMs`).argParser(addTarget),
  );
  command.option('--config <file>', 'a YAML configuration file; flags override it');
  const options = FLAGS.map((flag) => ({ key: flag.key, option: toOption(flag) }));
  for (const { option } of options) command.addOption(option);

  return command.action((targets: Target[], given: Record<string, string | string[] | boolean>) => {
    const overrides = options
      .filter(({ option }) => command.getOptionValueSource(option.attributeName()) === 'cli')
      .map(({ key, option }): Override => {
        const value = given[option.attributeName()]!;
        return { flag: option.long!, key, value: Array.isArray(value) ? value : String(value) };
      });
    const configPath = given.config as string | undefined;
    return action({ configPath, overrides, targets, load: () => loadConfig(configPath, overrides) });
  });
}

function toOption({ usage, help, repeats, convert = String }: Flag): Option {
  const option = new Option(usage, repeats ? `${help}; may be repeated` : help);
  if (repeats) return option.argParser((text, earlier: string[] = []) => earlier.concat(convert(text)));
  return option.required ? option.argParser((text) => convert(text)) : option;
}

function addTarget(text: string, earlier: Target[] = []): Target[] {
  return [...earlier, asArgument(() => (isSshUrl(text) ? parseSshUrl(text) : parseDisplay(text, path)))];
}

function asArgument<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof ConfigError ? new InvalidArgumentError(error.message) : error;
  }
}
