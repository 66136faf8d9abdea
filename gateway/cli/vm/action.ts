import { type Command, InvalidArgumentError } from 'commander';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { Task } from '../../../protocol/api/tasks.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import { badUsage, commandFailed } from '../../../protocol/failures/scripts.ts';
import { taskCancelled } from '../../../protocol/failures/tasks.ts';
import { VMS_AT_ONCE } from '../../../protocol/virtualbox/limits.ts';
import { Limiter } from '../../base/scheduling.ts';
import { GatewayApi } from '../../client/gateway-api.ts';
import { Remote } from './remote.ts';

const DEFAULT_URL = 'http://127.0.0.1:8389';

export const EXIT = { done: 0, failed: 1, usage: 2, unfinished: 3, interrupted: 130 } as const;

const EXIT_BY_CODE = new Map<string, number>([
  ['bad-usage', EXIT.usage],
  ['ambiguous-name', EXIT.usage],
  ['task-interrupted', EXIT.unfinished],
  ['host-timeout', EXIT.unfinished],
  ['timed-out', EXIT.unfinished],
]);

export const HELP = `
A VM is given by its name or id.

Environment:
  VRDP_WEB_URL    the gateway's address, ${DEFAULT_URL} by default
  VRDP_WEB_TOKEN  its token, or an API token

Exit status:
  0  done
  1  refused or failed
  2  a wrong command line, or an ambiguous name
  3  begun, but not seen to end: the time ran out, or the gateway was lost`;

export interface Output {
  /** Printed with `--json`. */
  readonly json: unknown;
  /** Printed otherwise. Others' text goes through `plainLine` or `table` first. */
  readonly text?: string;
}

/** Gives a subcommand `--json`, and an action that prints what `work` returns or throws. */
export function onGateway<Args extends unknown[]>(
  command: Command,
  work: (remote: Remote, ...args: Args) => Promise<Output | undefined>,
): void {
  command.option('--json', 'print the result, or the failure, as JSON').action(async (...args) => {
    let output: Output | undefined;
    let remote: Remote | undefined;
    try {
      remote = new Remote(apiFromEnvironment);
      output = await work(remote, ...(args as Args));
      remote.progress.clear();
    } catch (thrown) {
      remote?.progress.clear();
      const error = failureOf(thrown);
      complain(error);
      output = { json: { error } };
    }
    if (remote?.interrupted.aborted && process.exitCode) process.exitCode = EXIT.interrupted;
    const text = command.opts().json ? JSON.stringify(output?.json, undefined, 2) : output?.text;
    if (text) console.log(text);
  });
}

interface Manner {
  /** All at once, since it costs the host nothing but waiting. */
  readonly together?: boolean;
  /** Those of a group for which there is nothing to do. */
  skips?(vm: VmSummary): boolean;
}

/**
 * The same for a subcommand that runs a task on each of some VMs or of a group, and says `done` of each.
 * The VMs come after the command's own arguments. One that fails stops no other.
 */
export function onEachVm<Args extends unknown[]>(
  command: Command,
  done: string | ((result: Task) => string),
  begin: (remote: Remote, vm: VmSummary, ...args: Args) => Promise<Task>,
  { together, skips }: Manner = {},
): void {
  const own = command.registeredArguments.length;
  command.argument('[vm...]').option('--group <path>', 'every VM in this group, or below it');
  onGateway(command, async (remote, ...args: unknown[]) => {
    const [names] = args.splice(own, 1) as [string[]];
    const { group, json } = command.opts();
    const say = (text: string) => json || remote.progress.aside(() => console.log(plainLine(text)));
    const act = async (vm: VmSummary) => {
      const { id, name, state } = vm;
      if (group !== undefined && skips?.(vm)) {
        say(`${name}: nothing to do (${state})`);
        return { id, name, status: 'skipped' };
      }
      try {
        if (remote.interrupted.aborted) throw taskCancelled.error();
        const task = await remote.finish(await begin(remote, vm, ...(args as Args)), name);
        say(`${name}: ${typeof done === 'string' ? done : done(task)}`);
        return { id, name, status: 'done', result: task.result };
      } catch (thrown) {
        const error = failureOf(thrown);
        remote.progress.aside(() => complain(error, `${name}: `));
        return { id, name, status: 'failed', error };
      }
    };
    const vms = await remote.vms(names, group);
    const limiter = new Limiter(together ? vms.length : VMS_AT_ONCE);
    return { json: await Promise.all(vms.map((vm) => limiter.run(() => act(vm)))) };
  });
}

/** Reads an option's value. */
export const wholeNumber =
  (min: number, max: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };

function apiFromEnvironment(): GatewayApi {
  const { VRDP_WEB_URL: url, VRDP_WEB_TOKEN: token } = process.env;
  if (!token)
    throw badUsage.error({ reason: "VRDP_WEB_TOKEN must hold the gateway's token or an API token." });
  try {
    return new GatewayApi(url || DEFAULT_URL, token.trim());
  } catch (error) {
    throw badUsage.error({ reason: `VRDP_WEB_URL or VRDP_WEB_TOKEN is wrong. ${(error as Error).message}` });
  }
}

const failureOf = (thrown: unknown): Failure =>
  thrown instanceof FailureError ? thrown.failure : commandFailed({ reason: (thrown as Error).message });

/** Of several failures, a certain one decides the status. */
function complain({ code, message, nextStep }: Failure, prefix = ''): void {
  // Another program's words may lack their full stop.
  console.error(plainLine(`error: ${prefix}${message.replace(/[^.?!]$/, '$&.')} ${nextStep}`));
  const status = EXIT_BY_CODE.get(code) ?? EXIT.failed;
  process.exitCode = process.exitCode && process.exitCode !== status ? EXIT.failed : status;
}
