import type { VmEvent } from '../../../protocol/api/events.ts';
import type { TaskRecord } from '../../../protocol/api/tasks.ts';
import { isLive, isSaved, isStopped, type VmState } from '../../../protocol/virtualbox/states.ts';
import { toVmState } from '../machine-state.ts';
import type { KnownState } from './history.ts';

/** A guest that goes down later than this after its power button was pressed had another reason. */
const SHUTDOWN_MS = 10 * 60_000;

/** The states that a power action leads to. Any other task may lead to any state, while it runs. */
const OUTCOMES: Readonly<Record<string, readonly VmState[]>> = {
  'power.start': ['running', 'paused', 'aborted', 'aborted-saved'],
  'power.pause': ['paused'],
  'power.resume': ['running'],
  'power.shutdown': ['poweroff'],
  'power.save': ['saved'],
  'power.reset': [],
  'power.poweroff': ['poweroff', 'aborted'],
  'power.discard': ['poweroff'],
};

export interface Change {
  readonly before: KnownState;
  readonly state: VmState;
  readonly at: number;
}

/** Of a VM's tasks, newest first, the one that brought this about. */
export function findTask(
  tasks: readonly TaskRecord[],
  { before, state, at }: Change,
): TaskRecord | undefined {
  return tasks.find(({ kind, status, startedAt, endedAt }) => {
    const began = Date.parse(startedAt);
    if (began > at || OUTCOMES[kind]?.includes(state) === false) return false;
    if (!endedAt || Date.parse(endedAt) >= at) return true;
    if (!OUTCOMES[kind] || began < before.since || state.startsWith('aborted')) return false;
    return kind === 'power.shutdown' ? at - began < SHUTDOWN_MS : status === 'done';
  });
}

/** What the end of a `VBox.log` says. */
export interface LogEnd {
  readonly state: VmState | undefined;
  /** The rest is of the time since it last began to run. */
  readonly guestPoweredOff: boolean;
  readonly diskFull: boolean;
  /** VirtualBox's words, of an error at which it pauses. */
  readonly error: string | undefined;
  readonly guru: string | undefined;
}

/** Whatever a guest writes to the log has a prefix of its own after the time. */
const line = (pattern: string, flags = 'm') => new RegExp(`^[\\d:.]+ ${pattern}`, flags);

export function readLogEnd(text: string): LogEnd {
  const states = [...text.matchAll(line("Console: Machine state changed to '(\\w+)'", 'gm'))];
  const run = text.slice(states.findLast(([, state]) => state === 'Running')?.index ?? 0);
  const errors = run.matchAll(
    line('Console: VM runtime error: fatal=\\w+, errorID=(\\w+) message="(.*?)"?\r?$', 'gm'),
  );
  // Others, such as that sound is missing, are warnings that pause nothing.
  const [, id, message] =
    [...errors].findLast(([, id]) => /DISKFULL|FILETOOBIG|ISCSIDOWN|IOERR|MemoryLow/.test(id!)) ?? [];
  return {
    state: states.length > 0 ? toVmState(states.at(-1)![1]!) : undefined,
    guestPoweredOff: line('ACPI: Entering S[45] power state').test(run),
    diskFull: line('(?:PIIX3 ATA|\\w+#\\d+): Host disk full').test(run) || Boolean(id?.endsWith('DISKFULL')),
    error: message,
    guru: line('!! +VCPU\\d+: Guru Meditation -?\\d+ \\((\\w+)\\)').exec(run)?.[1],
  };
}

export type Cause = Pick<VmEvent, 'kind' | 'by' | 'detail'>;

export interface Evidence {
  readonly task: TaskRecord | undefined;
  /** Undefined where the log cannot be read, or is already that of the next start. */
  readLog(): Promise<LogEnd | undefined>;
}

const CRASH: Cause = { kind: 'crashed', detail: "The VM's process ended without being asked to." };

/** What a change of state amounts to. Undefined where it only corrects what was known. */
export async function explain(change: Change, { task, readLog }: Evidence): Promise<Cause | undefined> {
  const { state, before } = change;
  const asked = task && { by: task.startedBy, detail: OUTCOMES[task.kind] ? undefined : `${task.label}.` };
  if (state === 'inaccessible') return { kind: 'inaccessible' };
  if (state === 'gurumeditation') {
    const code = (await readLog())?.guru;
    return { kind: 'guru-meditation', detail: `VirtualBox halted the VM${code ? ` with ${code}` : ''}.` };
  }
  if (before.state === 'inaccessible') return { kind: 'accessible' };
  if (state === 'running') {
    if (task?.parameters.afterCrash) return { kind: 'restarted' };
    return { kind: isLive(before.state) ? 'resumed' : 'started', ...asked };
  }
  if (state === 'paused') {
    const log = task?.kind === 'power.pause' ? undefined : await readLog();
    if (log?.diskFull) return { kind: 'disk-full', detail: 'Free some space, and resume it.' };
    return log?.error ? { kind: 'paused-by-error', detail: log.error } : { kind: 'paused', ...asked };
  }

  const aborted = state.startsWith('aborted');
  if (isStopped(before.state)) {
    // VirtualBox notes an abort a moment after the process has gone, and also after a failed start.
    if (aborted) return task || before.incident || before.state.startsWith('aborted') ? undefined : CRASH;
    if (isSaved(state) === isSaved(before.state)) return undefined;
    return { kind: isSaved(state) ? 'saved' : 'discarded', ...asked };
  }
  if (task?.kind === 'power.poweroff' || (aborted && task?.parameters.poweroff))
    return { kind: 'powered-off', ...asked };
  if (aborted) return CRASH;
  if (state === 'saved' || state === 'teleported') return { kind: state, ...asked };

  const log = await readLog();
  // Where VirtualBox's service went too, as in a power cut, it calls the VM powered off.
  if (log?.state && !isStopped(log.state) && log.state !== 'stopping') return CRASH;
  const pressed = task?.kind === 'power.shutdown';
  if (pressed && log?.guestPoweredOff !== false) return { kind: 'shut-down', ...asked };
  if (log?.guestPoweredOff) return { kind: 'shut-down', detail: 'The guest switched itself off.' };
  return { kind: 'powered-off', ...(!pressed && asked) };
}
