import { createWriteStream, existsSync } from 'node:fs';
import { access, constants, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type Command, Option } from 'commander';
import type { Appliance } from '../../../protocol/api/appliances.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { badUsage } from '../../../protocol/failures/scripts.ts';
import { onGateway } from './action.ts';
import { GROUP_OPTION, HOST_OPTION } from './create.ts';
import type { Remote } from './remote.ts';
import { upload } from './upload.ts';

interface ImportOptions {
  readonly host?: string;
  readonly upload?: boolean;
  readonly preview?: boolean;
  readonly name?: string[];
  readonly group?: string;
  readonly acceptLicense?: boolean;
  readonly trust?: boolean;
}

export function addApplianceCommands(vm: Command): void {
  const importing = vm
    .command('import')
    .description('import an appliance')
    .argument('<ova>', "in the host's library")
    .option(...HOST_OPTION)
    .option('--upload', 'it is a file on this computer')
    .option('--preview', 'only tell what it holds')
    .addOption(
      new Option('--name <name>', 'once for each of its VMs').argParser((name, names: string[] = []) => [
        ...names,
        name,
      ]),
    )
    .option(...GROUP_OPTION)
    .option('--accept-license')
    .option('--trust', 'even if its settings reach into the host');
  onGateway(importing, async (remote, file: string, options: ImportOptions) => {
    const { id: host } = await remote.host(options.host);
    const ova = options.upload ? await upload(remote, host, file) : file;
    if (options.preview) {
      const json = await remote.api.request('GET /api/hosts/:host/appliance', { host, query: { ova } });
      return { json, text: describe(json) };
    }
    const { name: names, group, acceptLicense, trust } = options;
    const body = { ova, names, group, acceptLicense, trust };
    const { result } = await remote.finish(
      await remote.api.request('POST /api/hosts/:host/imports', { host, body }),
      file,
    );
    const ids = String(result?.ids ?? result?.id).split(' ');
    return { json: { ids }, text: ids.join('\n') };
  });

  const exporting = vm
    .command('export')
    .description('save a stopped VM as an OVA on this computer')
    .argument('<vm>')
    .argument('<file>', 'which must not exist');
  onGateway(exporting, async (remote, name: string, file: string) => {
    if (existsSync(file)) throw badUsage.error({ reason: `${file} is already there.` });
    await access(dirname(file), constants.W_OK);
    const { id } = await remote.vm(name);
    await remote.finish(await remote.api.request('POST /api/machines/:id/export', { id }), name);
    const bytes = await download(remote, id, file);
    await remote.api.request('DELETE /api/machines/:id/export', { id });
    return { json: { id, file, bytes } };
  });

  const register = vm
    .command('register')
    .description('add a VM whose files are on the host')
    .argument('<path>', 'of its .vbox file there')
    .option(...HOST_OPTION);
  onGateway(register, async (remote, path: string, options: { host?: string }) => {
    const { id: host } = await remote.host(options.host);
    const task = await remote.api.request('POST /api/hosts/:host/registrations', { host, body: { path } });
    const id = String((await remote.finish(task, path)).result?.id);
    return { json: { id }, text: id };
  });
}

/** The file gets its name only when it is whole. */
async function download({ api, progress }: Remote, id: string, file: string): Promise<number> {
  const response = await api.fetch('GET /api/machines/:id/export.ova', { id });
  const total = Number(response.headers.get('content-length'));
  const part = `${file}.${process.pid}.partial`;
  const line = progress.line();
  let bytes = 0;
  async function* counted() {
    for await (const chunk of response.body!) {
      bytes += chunk.length;
      line.show(`${file}: Downloading`, total ? Math.floor((100 * bytes) / total) : undefined);
      yield chunk;
    }
  }
  try {
    await pipeline(counted, createWriteStream(part, { flags: 'wx' }));
    await rename(part, file);
    return bytes;
  } finally {
    line.end();
    await rm(part, { force: true });
  }
}

const describe = ({ systems, hostAccess }: Appliance): string =>
  [
    ...systems.flatMap(({ name, system, memoryMb, cpus, disksMb, networks, license }) => [
      `${name}: ${system}`,
      `  memory: ${memoryMb ?? '?'} MB; processors: ${cpus ?? '?'}`,
      ...disksMb.map((mb) => `  disk: ${mb} MB`),
      ...networks.map((network) => `  network: ${network}`),
      ...(license ? ['  licence:', ...license.split('\n').map((text) => `    ${text}`)] : []),
    ]),
    ...hostAccess.map((each) => `Reaches into the host: ${each}`),
  ]
    .map((text) => plainLine(text))
    .join('\n');
