import { randomInt } from 'node:crypto';
import type { GuestLogon } from '../../../protocol/api/files.ts';
import { type FailureError, type FailureMaker, isFailure } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/files.ts';
import { hostSilent } from '../../../protocol/failures/virtualbox.ts';
import { showPath } from '../../../protocol/files/paths.ts';
import { type Operation, TASK_TIMEOUT_MS } from '../capabilities/control.ts';
import { requireUuid } from '../capabilities/inventory.ts';
import type { Exit } from '../computer/computer.ts';
import { type CallOptions, parseError, type VBoxManage } from './program.ts';

/** Deleting a large folder may take this long. */
const PROGRAM_TIMEOUT_MS = 5 * 60_000;
/** VBoxManage itself waits 30 s for the logon, and as long for each answer. */
const CALL_TIMEOUT_MS = PROGRAM_TIMEOUT_MS + 60_000;
const MAX_OUTPUT_BYTES = 8 * 1024 * 1024;
/** VBoxManage adds this to the status of a program in the guest. Its own are lower. */
const GUEST_STATUS_OFFSET = 32;

/** Status names are never translated. The sentences are for where VirtualBox leaves the name out. */
const CAUSES: readonly (readonly [RegExp, FailureMaker<'path'>])[] = [
  [/VERR_DISK_FULL/, failures.guestDiskFull],
  [/VERR_ALREADY_EXISTS/, failures.nameTaken],
  [/VERR_SHARING_VIOLATION|Sharing violation/, failures.fileInUse],
  [/VERR_(ACCESS_DENIED|PERMISSION_DENIED|WRITE_PROTECT)|Access (to .* )?denied/, failures.guestDenied],
  [/already exists and is a file|is not a file/, failures.notAFile],
  [/VERR_(FILE|PATH)_NOT_FOUND|No such file|" not found/, failures.noSuchFile],
];

/** From anywhere, so that two gateways seldom have the same. */
let copies = randomInt(2 ** 20);

/** `VBoxManage guestcontrol`, as one user of one guest. `subject` is the path that a failure names. */
export class GuestControl {
  readonly #vboxmanage: VBoxManage;
  readonly #id: string;
  readonly #logon: readonly string[];

  constructor(vboxmanage: VBoxManage, id: string, { user, password }: GuestLogon) {
    const [, domain, name = user] = /^([^\\]+)\\(.+)$/.exec(user) ?? [];
    this.#vboxmanage = vboxmanage;
    this.#id = requireUuid(id);
    this.#logon = ['--username', name, '--password', password, ...(domain ? ['--domain', domain] : [])];
  }

  async call(command: string, args: readonly string[], subject: string): Promise<void> {
    requireSuccess(await this.#execute(command, args), subject);
  }

  /** Runs a program in the guest, which has to end well. */
  async run(program: readonly string[], subject: string): Promise<void> {
    requireSuccess(await this.#run(program), subject);
  }

  /** A call with progress. One that was cancelled throws. */
  async copy(command: string, args: readonly string[], subject: string, operation: Operation): Promise<void> {
    const { signal, progress } = operation;
    signal?.throwIfAborted();
    // Interrupted, VBoxManage would wait for ever, and killed, it would leave one of the guest's 32 sessions open.
    const id = respell(this.#id, copies++);
    const close = () =>
      void this.#vboxmanage
        .run(['guestcontrol', id, 'closesession', '--session-name', `*${id}*`])
        .catch(() => {});
    const begun = () => (signal?.aborted ? close() : signal?.addEventListener('abort', close));
    const exit = await this.#execute(command, ['--verbose', ...args], {
      timeoutMs: TASK_TIMEOUT_MS,
      progress,
      id,
      begun,
    }).finally(() => signal?.removeEventListener('abort', close));
    signal?.throwIfAborted();
    requireSuccess(exit, subject);
  }

  /** Resolves with the beginning of a guest program's output, whatever its status. */
  async output(program: readonly string[], subject: string, options: readonly string[] = []) {
    const chunks: Buffer[] = [];
    let size = 0;
    const onStdout = (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_OUTPUT_BYTES) chunks.push(chunk);
    };
    const exit = await this.#run(program, options, onStdout);
    if (!(Number(exit.status) > GUEST_STATUS_OFFSET)) requireSuccess(exit, subject);
    return { bytes: Buffer.concat(chunks), complete: size <= MAX_OUTPUT_BYTES };
  }

  #run(program: readonly string[], options: readonly string[] = [], onStdout?: (bytes: Buffer) => void) {
    const args = [...options, '--timeout', String(PROGRAM_TIMEOUT_MS), '--', ...program];
    return this.#execute('run', args, { throughPipes: true, onStdout });
  }

  /** Every argument is in a file: others can read a command line, which is also short and, on Windows, not Unicode. */
  async #execute(
    command: string,
    args: readonly string[],
    { id = this.#id, begun, ...options }: CallOptions & { id?: string; begun?(): void } = {},
  ): Promise<Exit> {
    const vboxmanage = this.#vboxmanage;
    const line = ['guestcontrol', id, command, ...this.#logon, ...args].map(quote).join(' ');
    try {
      return await vboxmanage.withSecretFile(line, (file) => {
        let read = false;
        // A long call should not leave the logon on the disk, where a killed gateway would forget it.
        // Only progress shows that VBoxManage has read it: ssh and the host's shell may warn before it starts.
        const onStderr = (text: string) => {
          if (read || !text.includes('%')) return;
          read = true;
          vboxmanage.computer.remove(file).catch(() => {});
          begun?.();
        };
        return vboxmanage.execute([`@${file}`], { timeoutMs: CALL_TIMEOUT_MS, ...options, onStderr });
      });
    } catch (error) {
      throw isFailure(error, hostSilent) ? failures.guestSilent.error() : error;
    }
  }
}

/** A session's name has the VM's UUID as it was spelled, so each copy can mark its own by the letters' case. */
function respell(uuid: string, number: number): string {
  let bit = 0;
  return uuid.replace(/[a-f]/g, (letter) =>
    ((2 * number + 1) >> bit++) & 1 ? letter.toUpperCase() : letter,
  );
}

const quote = (text: string) => `'${text.replaceAll("'", "'\\''")}'`;

/** `mv` ends well if its last file did, and tells of a missing one only on standard output. */
function requireSuccess({ status, stdout, stderr }: Exit, subject: string): void {
  if (status !== 0 || /: error: /.test(stderr)) throw explain(stderr || stdout, showPath(subject));
}

function explain(stderr: string, path: string): FailureError {
  const silent = /VERR_TIMEOUT|not ready|not available|within time|Error starting guest session/.test(stderr);
  // Of the failures while it waits for a session, only the logon's have no status name.
  if (stderr.includes('aSessionWaitFlags')) {
    return (silent || stderr.includes('VERR_') ? failures.guestSilent : failures.guestLogonRefused).error();
  }
  if (/is not running \(currently/.test(stderr)) return failures.guestNotRunning.error();
  if (/host file .*VERR_DISK_FULL/.test(stderr)) return failures.noRoomOnHost.error();
  const cause = CAUSES.find(([pattern]) => pattern.test(stderr))?.[1];
  if (cause) return cause.error({ path });
  if (silent) return failures.guestSilent.error();
  const said = parseError(stderr.replace(/^VBoxService\S*:/gm, 'VBoxManage:'), 'The guest gave no reason.');
  return failures.guestRefused.error({ reason: said.failure.message });
}
