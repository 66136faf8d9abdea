import { failure } from './failure.ts';

export const busy = failure('busy', {
  message: 'Another task is under way: {label}.',
  nextStep: 'Wait for it to finish.',
});

export const taskCancelled = failure('task-cancelled', {
  message: 'It was cancelled.',
  nextStep: 'Begin it again if it is still wanted.',
});

export const taskInterrupted = failure('task-interrupted', {
  status: 503,
  message: 'The gateway stopped meanwhile, so the outcome is not known.',
  nextStep: "Check the VM's state and snapshots: VirtualBox may have carried on.",
});

export const noSuchTask = failure('no-such-task', {
  status: 404,
  message: 'There is no such task among those that you may see.',
  nextStep: 'Choose one from the list of tasks.',
});

export const notCancellable = failure('not-cancellable', {
  message: 'This task cannot be stopped half-way.',
  nextStep: 'Wait for it to finish.',
});
