import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { UsageSample } from '../../../protocol/api/usage.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { notRunning } from '../../../protocol/failures/virtualbox.ts';
import { labelOf, MAX_RESTARTS_PER_HOUR } from '../../../protocol/virtualbox/events.ts';
import { formatBytes, formatMb } from '../../../protocol/virtualbox/sizes.ts';
import { settingAtFault } from '../../../protocol/virtualbox/start-failure.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { SAMPLE_INTERVAL_MS } from '../../../protocol/virtualbox/usage.ts';
import { table } from '../table.ts';
import { onGateway, wholeNumber } from './action.ts';
import type { Remote } from './remote.ts';

/** VirtualBox needs a moment for its first measurement. */
const USAGE_TRIES = 8;

interface HostOption {
  host?: string;
}

export function addMonitoringCommands(vm: Command): void {
  const ofVmOrHost = (name: string, description: string) =>
    vm
      .command(name)
      .description(description)
      .argument('[vm]')
      .option('--host <id>', 'the host, without a VM, if there are several');

  onGateway(
    ofVmOrHost('events', "list a VM's or a host's changes of state, newest first"),
    async (remote, name: string | undefined, { host }: HostOption) => {
      const events = name
        ? await remote.api.request('GET /api/machines/:id/events', { id: (await remote.vm(name)).id })
        : await remote.api.request('GET /api/hosts/:host/events', { host: (await remote.host(host)).id });
      const rows = events.map(({ at, late, machine, kind, by = '', detail = '' }) => [
        late ? `before ${at}` : at,
        machine?.name ?? '',
        labelOf(kind),
        by,
        detail,
      ]);
      return { json: events, text: table(['TIME', 'VM', 'EVENT', 'BY', 'DETAIL'], rows) };
    },
  );

  onGateway(
    ofVmOrHost('usage', 'measure what a VM or a host uses'),
    (remote, name: string | undefined, { host }: HostOption) =>
      name ? vmUsage(remote, name) : hostUsage(remote, host),
  );

  onGateway(
    vm
      .command('log')
      .description("print the end of a VM's log")
      .argument('<vm>')
      .option('--search <text>', 'only the lines that hold this')
      .option('--lines <count>', 'how many, 500 by default', wholeNumber(1, 5000))
      .option('--file <number>', '1 for that of the start before, and so on', wholeNumber(0, 9))
      .option('--failure', 'only what explains a failed start'),
    async (
      remote,
      name: string,
      options: { search?: string; lines?: number; file?: number; failure?: true },
    ) => {
      if (options.failure) return explainFailure(remote, name);
      const query = { search: options.search, limit: options.lines, file: options.file };
      const log = await remote.api.request('GET /api/machines/:id/log', {
        id: (await remote.vm(name)).id,
        query,
      });
      return { json: log, text: log.lines.map(({ text }) => plainLine(text)).join('\n') };
    },
  );

  onGateway(
    vm
      .command('restart-policy')
      .description('show or set how often a VM is restarted after a crash')
      .argument('<vm>')
      .argument(
        '[per-hour]',
        'the most restarts in an hour; 0 is off',
        wholeNumber(0, MAX_RESTARTS_PER_HOUR),
      ),
    async (remote, name: string, perHour: number | undefined) => {
      const { id } = await remote.vm(name);
      const policy = await (perHour === undefined
        ? remote.api.request('GET /api/machines/:id/restart-policy', { id })
        : remote.api.request('PUT /api/machines/:id/restart-policy', { id, body: { perHour } }));
      return { json: policy, text: policy.perHour ? `up to ${policy.perHour} an hour` : 'off' };
    },
  );
}

async function explainFailure(remote: Remote, name: string) {
  const { id, task } = await remote.vm(name);
  const error = task?.error;
  if (!error) return { json: {}, text: 'Its latest task has not failed.' };
  const { line } = await remote.api.request('GET /api/machines/:id/log/failure', { id });
  const setting = settingAtFault(error);
  const lines = [
    error.message,
    line && `VBox.log:${line.number}: ${line.text}`,
    setting && `At fault: ${setting}`,
  ];
  return {
    json: { failure: error, line, setting },
    text: lines.flatMap((each) => (each ? plainLine(each) : [])).join('\n'),
  };
}

async function vmUsage(remote: Remote, name: string) {
  const { id, state } = await remote.vm(name);
  if (!isLive(state)) throw notRunning.error();
  const sample = await freshSample(() => remote.api.request('GET /api/machines/:id/usage', { id }));
  return { json: sample, text: table(['WHAT', 'NOW'], rowsOf(sample)) };
}

async function hostUsage(remote: Remote, id: string | undefined) {
  const host = (await remote.host(id)).id;
  const space = await remote.api.request('GET /api/hosts/:host/space', { host });
  const sample = await freshSample(() => remote.api.request('GET /api/hosts/:host/usage', { host }));
  const free = (mb: number, ofMb: number) => `${formatMb(mb)} of ${formatMb(ofMb)}`;
  const rows = [
    ...rowsOf(sample),
    ['Free memory', free(space.freeMemoryMb, space.memoryMb)],
    ['Free disk', free(space.freeDiskMb, space.diskMb)],
  ];
  return { json: { ...sample, ...space }, text: table(['WHAT', 'NOW'], rows) };
}

async function freshSample(
  ask: () => Promise<{ samples: readonly UsageSample[] }>,
): Promise<Partial<UsageSample>> {
  const old = (await ask()).samples.at(-1)?.at;
  for (let tries = 1; ; tries++) {
    await sleep(SAMPLE_INTERVAL_MS);
    const sample = (await ask()).samples.at(-1);
    const fresh = sample?.at === old ? undefined : sample;
    if (fresh?.cpuPercent !== undefined || tries === USAGE_TRIES) return fresh ?? {};
  }
}

function rowsOf(sample: Partial<UsageSample>): string[][] {
  const shown = (value: number | undefined, format: (value: number) => string) =>
    value === undefined ? 'not known' : format(value);
  const rate = (value: number | undefined) => shown(value, (bytes) => `${formatBytes(bytes)}/s`);
  return [
    ['Processor', shown(sample.cpuPercent, (percent) => `${percent}%`)],
    ['Memory', shown(sample.guestMemoryBytes ?? sample.memoryBytes, formatBytes)],
    ['Disk read', rate(sample.diskRead)],
    ['Disk written', rate(sample.diskWritten)],
    ['Received', rate(sample.received)],
    ['Sent', rate(sample.sent)],
  ];
}
