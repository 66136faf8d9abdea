import { FailureError, isFailure } from '../../../protocol/failures/failure.ts';
import { shuttingDown } from '../../../protocol/failures/request.ts';
import {
  betweenSessions,
  cannotRunVBoxManage,
  hostSilent,
  notRunning,
  notUnderstood,
  serviceNotStarted,
} from '../../../protocol/failures/virtualbox.ts';
import { retry } from '../../base/scheduling.ts';
import { type Operation, TASK_TIMEOUT_MS } from '../capabilities/control.ts';
import { requireUuid } from '../capabilities/inventory.ts';
import { type Computer, type Exit, type RunOptions, withPrivateFile } from '../computer/computer.ts';
import { reported } from '../error.ts';
import { retryWhileLocked, VmTurns } from '../locks.ts';
import { parseMachineReadable, type Values } from './machine-readable.ts';

const QUERY_TIMEOUT_MS = 20_000;

/** VBoxSVC ends 5 s after its last client. A command that comes as it ends or starts may fail, having done nothing. */
const NO_SERVICE = /^\S*VBoxManage\S*: error: Failed to create (?:the VirtualBox|a session) object!/m;
const NO_SERVICE_DELAYS_MS = [200, 1000];

/** When a VM's process ends under it, `showvminfo` stops halfway with one of these, and may still end well. */
const CUT_SHORT =
  /The object is not ready|(?:\(extended info not available\)\s+|"UnlockMachine).*VBoxManageInfo/;

/** On Linux a script starts VBoxManage, and may first print these, with their lines indented or empty. */
const WRAPPER_WARNINGS = /^(?:WARNING: .*\n(?:(?:(?:\t| {4}).*)?\n)*)*/;

/** What Node calls a pipe is a socket, except on Windows. This puts real ones between, and keeps the status. */
const THROUGH_PIPES =
  'exec 4>&1; exit $({ { { "$@" 2>&1 >&3 3>&- 4>&- 5>&-; echo $? >&5; } | cat >&2; } 3>&1 | cat >&4; } 5>&1)';

export interface CallOptions extends Operation, Pick<RunOptions, 'onStdout' | 'onStderr'> {
  /** Counted from the last progress. */
  readonly timeoutMs?: number;
  /** For a guest program's output, which VBoxManage will not write to a socket. It then cannot be interrupted. */
  readonly throughPipes?: boolean;
}

export const asLongCall = (operation?: Operation): CallOptions => ({
  ...operation,
  timeoutMs: TASK_TIMEOUT_MS,
});

/** `name value` for each option that has a value. Options have their 5.2 spellings, which 7.2 still takes. */
export const flags = (options: Record<string, string | number | undefined>): string[] =>
  Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : [name, String(value)]));

/** The VBoxManage of one computer and user. */
export class VBoxManage {
  readonly computer: Computer;
  /** As of the latest call. */
  lacksDriver = false;
  readonly #path: string;
  readonly #turns = new VmTurns();
  readonly #calls = new Set<AbortController>();
  #closed = false;

  constructor(path: string, computer: Computer) {
    this.#path = path;
    this.computer = computer;
  }

  /** Resolves to standard output, which may hold passwords and so goes into no error and no log. */
  async run(args: readonly string[], options: CallOptions = {}): Promise<string> {
    const { status, stdout, stderr } = await this.execute(args, options);
    const [warnings] = WRAPPER_WARNINGS.exec(stdout)!;
    this.lacksDriver = warnings.includes('vboxdrv');
    if (args[0] === 'showvminfo' && CUT_SHORT.test(stderr))
      throw betweenSessions.error({ reason: "The VM's process ended while it was being read." });
    if (status === 0) return stdout.slice(warnings.length);
    throw parseError(stderr, `VBoxManage ${args[0]} ended with status ${status}.`);
  }

  /** For a command whose status does not tell whether it worked. */
  execute(args: readonly string[], options: CallOptions = {}): Promise<Exit> {
    const attempt = async () => {
      const exit = await this.#executeOnce(args, options);
      if (!NO_SERVICE.test(exit.stderr)) return exit;
      throw serviceNotStarted.error({ reason: parseError(exit.stderr, '').message });
    };
    return retry(attempt, NO_SERVICE_DELAYS_MS, (error) => isFailure(error, serviceNotStarted));
  }

  async #executeOnce(args: readonly string[], options: CallOptions): Promise<Exit> {
    const { timeoutMs = QUERY_TIMEOUT_MS, progress, signal, onStdout } = options;
    if (this.#closed) throw shuttingDown.error();
    // Killing VBoxManage leaves its operation to finish, which is safer than cancelling it unasked.
    const call = new AbortController();
    const timer = setTimeout(() => {
      call.abort(hostSilent.error({ source: `VBoxManage ${args[0]}`, seconds: timeoutMs / 1000 }));
    }, timeoutMs);
    let recent = '';
    const onStderr = (text: string) => {
      options.onStderr?.(text);
      recent = (recent + text).slice(-64);
      const percent = progress && latestPercent(recent);
      if (percent === undefined) return;
      timer.refresh();
      progress?.(percent);
    };
    const shell = options.throughPipes && this.computer.platform !== 'win32';
    const [program = '', ...all] = [
      ...(shell ? ['/bin/sh', '-c', THROUGH_PIPES, 'sh'] : []),
      this.#path,
      ...args,
    ];
    this.#calls.add(call);
    try {
      return await this.computer
        .run(program, all, { kill: call.signal, interrupt: signal, onStdout, onStderr })
        .catch((error) => {
          if (call.signal.aborted || signal?.aborted || error instanceof FailureError) throw error;
          if (error.code === 'ENOBUFS') throw notUnderstood.error({ request: `VBoxManage ${args[0]}` });
          throw cannotRunVBoxManage.error({ path: this.#path, error: error.code });
        });
    } finally {
      clearTimeout(timer);
      this.#calls.delete(call);
    }
  }

  /** Runs a command that locks the VM, after our others that do. */
  inTurn(id: string, args: readonly string[], options?: CallOptions): Promise<string> {
    return this.#turns.take(requireUuid(id), () => retryWhileLocked(() => this.run(args, options)));
  }

  /** Runs `COMMAND ID ARGS...` in the VM's turn. */
  onVm(command: string, id: string, args: readonly string[], options?: CallOptions): Promise<string> {
    return this.inTurn(id, [command, id, ...args], options);
  }

  /** Locks the VM for a moment, which can fail another program's command. */
  async showVmInfo(id: string): Promise<Values> {
    return parseMachineReadable(await this.onVm('showvminfo', id, ['--machinereadable']));
  }

  /** Any user can read a process's arguments. */
  withSecretFile<T>(secret: string, use: (file: string) => Promise<T>): Promise<T> {
    const { computer } = this;
    return withPrivateFile(computer, (file) => computer.writeFile(file, secret).then(() => use(file)));
  }

  close(): void {
    this.#closed = true;
    for (const call of this.#calls) call.abort(shuttingDown.error());
  }
}

function latestPercent(text: string): number | undefined {
  const digits = [...text.matchAll(/(?<=\.\.\.)(\d\d|100)%/g)].at(-1)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Keeps the sentences of the error lines, and leaves out the lines about VirtualBox's own source. */
export function parseError(stderr: string, otherwise: string): FailureError {
  const lines = [...stderr.matchAll(/VBoxManage(?:\.exe)?: error: (.*)/gi)].map((match) => match[1]!.trim());
  const codeIn = (line: string) => /^\S+: .*\b[A-Z_]+ \((0x[\da-fA-F]{8})\)/.exec(line)?.[1];
  const sentences = lines.filter((line) => line && !codeIn(line) && !/^Context: |\.cpp$/.test(line));
  const message = sentences.join('\n') || otherwise;
  const code = Number(lines.map(codeIn).find(Boolean) ?? 0);
  if (code === 0 && /is not currently running/.test(message)) return notRunning.error();
  const call = lines.map((line) => /^Context: "(.*)" /.exec(line)?.[1]).find(Boolean);
  return reported(code, message, call);
}
