import { type Command, Option } from 'commander';
import type { NewVmRequest } from '../../../protocol/api/creation.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { noSuchUpload } from '../../../protocol/failures/creation.ts';
import { badUsage } from '../../../protocol/failures/scripts.ts';
import { NETWORK_MODES, NEW_VM_LIMITS, type NetworkMode } from '../../../protocol/virtualbox/new-vm.ts';
import { readPassword } from '../accounts/read-secret.ts';
import { table } from '../table.ts';
import { onGateway, wholeNumber } from './action.ts';
import { upload } from './upload.ts';

export const HOST_OPTION = ['--host <id>', 'where there are several'] as const;
export const GROUP_OPTION = ['--group <path>', 'such as /Lab'] as const;

interface CreateOptions extends Pick<NewVmRequest, 'group' | 'iso' | 'osType' | 'cpus' | 'firmware'> {
  readonly host?: string;
  readonly upload?: string;
  readonly memory?: number;
  readonly disk?: number;
  readonly network?: NetworkMode;
  readonly networkName?: string;
  readonly unattended?: string;
  readonly hostname?: string;
  readonly edition?: number;
  readonly additions?: boolean;
  readonly start?: boolean;
}

const within = ({ min, max }: { min: number; max: number }) => wholeNumber(min, max);

export function addCreateCommands(vm: Command): void {
  const create = vm
    .command('create')
    .description('make a VM, with what is recommended for its image')
    .argument('<name>')
    .option(...HOST_OPTION)
    .option(...GROUP_OPTION)
    .option('--iso <image>', "from the host's library")
    .addOption(new Option('--upload <file>', 'an image on this computer').conflicts('iso'))
    .option('--os-type <id>', 'such as Debian_64')
    .option('--memory <mb>', '', within(NEW_VM_LIMITS.memoryMb))
    .option('--cpus <count>', '', within(NEW_VM_LIMITS.cpus))
    .option('--disk <mb>', '0 for none', within(NEW_VM_LIMITS.diskMb))
    .addOption(new Option('--firmware <type>').choices(['bios', 'efi']))
    .addOption(new Option('--network <mode>').choices(NETWORK_MODES))
    .option('--network-name <name>', "the host's interface or network")
    .option('--unattended <user>', 'install unattended, with a password from the terminal or standard input')
    .option('--hostname <name>', 'with --unattended, such as web.example.org')
    .option('--edition <index>', 'with --unattended, of Windows', wholeNumber(0, 999))
    .option('--additions', 'with --unattended, install the Guest Additions')
    .option('--start', 'start it too');
  onGateway(create, async (remote, name: string, options: CreateOptions) => {
    const {
      group,
      osType,
      cpus,
      firmware,
      network,
      networkName,
      unattended: user,
      hostname,
      edition,
      additions,
    } = options;
    if ((networkName && !network) || (!user && (hostname || additions || edition !== undefined))) {
      throw badUsage.error({
        reason: '--network-name needs --network; --hostname, --edition and --additions need --unattended.',
      });
    }
    const { id: host } = await remote.host(options.host);
    const unattended = user
      ? { user, password: await readPassword(), hostname, edition, additions }
      : undefined;
    const body = {
      ...{ name, group, osType, memoryMb: options.memory, cpus, diskMb: options.disk, firmware, unattended },
      iso: options.upload ? await upload(remote, host, options.upload) : options.iso,
      network: network && { mode: network, name: networkName },
    };
    const task = await remote.finish(
      await remote.api.request('POST /api/hosts/:host/machines', { host, body }),
      name,
    );
    const id = String(task.result?.id);
    if (options.start) {
      const start = await remote.api.request('POST /api/machines/:id/power', {
        id,
        body: { action: 'start' },
      });
      await remote.finish(start, name);
    }
    return { json: { id, name }, text: id };
  });

  const send = vm
    .command('upload')
    .description("add an ISO or OVA to a host's library; run again, it goes on where it stopped")
    .argument('<file>')
    .option(...HOST_OPTION);
  onGateway(send, async (remote, file: string, options: { host?: string }) => {
    const path = await upload(remote, (await remote.host(options.host)).id, file);
    return { json: { path }, text: plainLine(path) };
  });

  const library = vm
    .command('library')
    .description("list a host's ISOs and OVAs, and your unfinished uploads")
    .option(...HOST_OPTION)
    .option('--remove <name>', 'first delete this upload of yours');
  onGateway(library, async (remote, options: { host?: string; remove?: string }) => {
    const { id: host } = await remote.host(options.host);
    const list = () => remote.api.request('GET /api/hosts/:host/library', { host });
    if (options.remove !== undefined) {
      const found = (await list()).uploads.find(({ name }) => name === options.remove);
      if (!found) throw noSuchUpload.error();
      await remote.api.request('DELETE /api/hosts/:host/uploads/:upload', { host, upload: found.id });
    }
    const json = await list();
    for (const { message } of json.problems) console.error(plainLine(`warning: ${message}`));
    const unfinished = json.uploads.filter(({ finished }) => !finished);
    const rows = [
      ...json.files.map(({ name, bytes }) => [name, `${bytes}`]),
      ...unfinished.map(({ name, bytes, received }) => [name, `${received} of ${bytes}`]),
    ];
    return { json, text: table(['NAME', 'BYTES'], rows) };
  });
}
