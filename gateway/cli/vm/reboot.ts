import type { Command } from 'commander';
import type { StopAllRequest } from '../../../protocol/api/events.ts';
import type { TaskValues } from '../../../protocol/api/tasks.ts';
import { DEFAULT_SHUTDOWN_SECONDS } from '../../../protocol/virtualbox/limits.ts';
import { onGateway, wholeNumber } from './action.ts';
import type { Remote } from './remote.ts';

interface Options {
  host?: string;
  config?: string;
  shutdown?: true;
  timeout?: number;
}

export function addRebootCommands(vm: Command): void {
  const command = (name: string, description: string) =>
    vm
      .command(name)
      .description(description)
      .option('--host <id>', 'the host, if there are several')
      .option('--config <file>', "work from the gateway's configuration and store, whether or not it runs");

  onGateway(
    command('stop-all', 'save every VM that runs, and remember which')
      .option('--shutdown', 'shut them down instead, and save those that do not')
      .option(
        '--timeout <seconds>',
        `for a guest to shut down, ${DEFAULT_SHUTDOWN_SECONDS} by default`,
        wholeNumber(1, 3600),
      ),
    (remote, options: Options) => {
      const { shutdown, timeout = DEFAULT_SHUTDOWN_SECONDS } = options;
      return run(remote, options, { action: shutdown ? 'shutdown' : 'save', timeoutSeconds: timeout });
    },
  );
  onGateway(command('bring-back', 'start the VMs that stop-all has stopped'), (remote, options: Options) =>
    run(remote, options),
  );
}

async function run(remote: Remote, options: Options, stop?: StopAllRequest) {
  const counts =
    (await (options.config === undefined ? throughGateway : withoutGateway)(remote, options, stop)) ?? {};
  const words = (outcome: string) => outcome.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`);
  const text = Object.entries(counts).map(([outcome, count]) => `${count} ${words(outcome)}`);
  return { json: counts, text: text.join(', ') || 'Nothing to do.' };
}

async function throughGateway(
  remote: Remote,
  options: Options,
  body?: StopAllRequest,
): Promise<TaskValues | undefined> {
  const { id: host, name } = await remote.host(options.host);
  const task = await (body
    ? remote.api.request('POST /api/hosts/:host/stop-all', { host, body })
    : remote.api.request('POST /api/hosts/:host/bring-back', { host }));
  return (await remote.finish(task, name)).result;
}

async function withoutGateway(_: Remote, { config, host }: Options, stop?: StopAllRequest) {
  const { onHostItself } = await import('./on-host.ts');
  return onHostItself(config!, host, stop);
}
