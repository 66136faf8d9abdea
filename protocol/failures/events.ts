import { failure } from './failure.ts';

export const someVmsFailed = failure('some-vms-failed', {
  status: 502,
  message: 'That failed for {count} of {total}. {reasons}',
  nextStep: 'The others are done. Correct that, and run it again.',
});

export const noSuchWebhook = failure('no-such-webhook', {
  status: 404,
  message: 'There is no such webhook.',
  nextStep: 'Choose one from the list.',
});

export const tooManyWebhooks = failure('limit-reached/webhooks', {
  message: 'There are {limit} webhooks already.',
  nextStep: 'Remove one first.',
});

export const webhookFailed = failure('webhook-failed', {
  status: 502,
  message: '{reason}',
  nextStep: 'Check the receiver. To correct the address, remove the webhook and add it again.',
});

export const noLog = failure('not-found/log', {
  status: 404,
  message: 'The VM has no such log.',
  nextStep: 'VirtualBox begins one at each start, and keeps the three before it.',
});
