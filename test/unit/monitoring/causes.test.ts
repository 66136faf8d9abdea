import { expect, it } from 'vitest';
import { reported } from '../../../gateway/virtualbox/error.ts';
import { explain, findTask, readLogEnd } from '../../../gateway/virtualbox/events/cause.ts';
import { settingAtFault } from '../../../protocol/virtualbox/start-failure.ts';

const entered = (state) => `Console: Machine state changed to '${state}'`;
const S5 = 'ACPI: Entering S5 power state (power down)';
const OFF = [entered('Stopping'), entered('PoweredOff')];
const runtimeError = (id) => `Console: VM runtime error: fatal=false, errorID=${id} message="Its words"`;

/** The last change was at second 100, and this one is at 200. */
const task = (kind, began, ended, status = ended ? 'done' : 'running') => ({
  kind,
  label: 'Its label',
  status,
  parameters: {},
  startedBy: 'Ann',
  startedAt: new Date(began * 1000).toISOString(),
  endedAt: ended && new Date(ended * 1000).toISOString(),
});

it.each([
  ['running', 'poweroff', task('power.shutdown', 150, 151), [S5, ...OFF], 'shut-down by Ann'],
  ['running', 'poweroff', task('power.shutdown', 150, 151), OFF, 'powered-off'],
  ['running', 'poweroff', task('settings.change', 199), [S5, ...OFF], 'shut-down'],
  ['running', 'poweroff', task('power.poweroff', 90, 101), OFF, 'powered-off'],
  ['running', 'poweroff', undefined, [`VMMDev: Guest Log: ${entered('PoweredOff')}`], 'crashed'],
  ['running', 'aborted', task('power.poweroff', 199), [], 'powered-off by Ann'],
  [
    'running',
    'aborted',
    { ...task('snapshot.restore', 199), parameters: { poweroff: true } },
    [],
    'powered-off by Ann',
  ],
  ['running', 'aborted', task('snapshot.take', 199), [], 'crashed'],
  ['running', 'saved', task('power.save', 150, 160, 'failed'), [], 'saved'],
  ['saved', 'aborted-saved', task('power.start', 199), [], undefined],
  ['saved', 'poweroff', task('power.discard', 199), [], 'discarded by Ann'],
  ['poweroff', 'aborted', undefined, [], 'crashed'],
  ['paused', 'running', task('power.start', 50, 60), [], 'resumed'],
  ['running', 'paused', undefined, [runtimeError('DrvVD_ISCSIDOWN')], 'paused-by-error'],
  ['running', 'paused', undefined, [runtimeError('HostAudioNotResponding')], 'paused'],
  ['running', 'paused', undefined, ['VD#0: Host disk full', entered('Paused')], 'disk-full'],
  ['running', 'paused', undefined, ['VD#0: Host disk full', entered('Running')], 'paused'],
  ['running', 'paused', undefined, ['VMMDev: Guest Log: VD#0: Host disk full'], 'paused'],
])('explains %s to %s, case %#', async (from, state, latest, lines, expected) => {
  const change = { before: { state: from, since: 100_000 }, state, at: 200_000 };
  const log = [entered('Running'), ...lines].map((line) => `00:00:01.000000 ${line}\n`).join('');
  const cause = await explain(change, {
    task: findTask(latest ? [latest] : [], change),
    readLog: async () => readLogEnd(log),
  });
  expect(cause && [cause.kind, cause.by].filter(Boolean).join(' by ')).toBe(expected);
});

it.each([
  ["Nonexistent host networking interface, name 'usb0' (VERR_INTERNAL_ERROR)", 'network'],
  ["VD: error VERR_FILE_NOT_FOUND opening image file '/NAT/UART.iso' (VERR_FILE_NOT_FOUND).", 'storage'],
  ['RawFile#0 failed to create the raw output file /medium/x (VERR_FILE_NOT_FOUND)', 'serial'],
  ['File not found. (VERR_FILE_NOT_FOUND)', undefined],
])('finds the setting behind "%s"', (reason, setting) => {
  expect(settingAtFault(reported(0, reason).failure)).toBe(setting);
});
