// Why the gateway turns a viewer away.
import { type Failure, failure } from './failure.ts';

/**
 * A console fails only with the codes that it was released with. A `state` says that the machine's summary
 * has the same obstacle, and so will tell when it has gone.
 */
export function asUnavailable(reason: Failure, state?: string): Failure {
  const cause = reason.code !== 'unavailable' && { cause: reason.code };
  return { ...reason, code: 'unavailable', params: { ...reason.params, ...cause, ...(state && { state }) } };
}

export const viewerMalformed = failure('protocol-error/viewer', {
  message: 'The gateway got a malformed message ({reason}).',
  nextStep: 'Reload the page.',
});

export const onlySerial = failure('unavailable/only-serial', {
  message: 'This machine has only a serial port.',
  nextStep: 'Open its serial console.',
});

export const consentNeedsAdministrator = failure('not-allowed/consent', {
  message: 'Only an administrator of this machine may accept that risk.',
  nextStep: 'Ask one to connect first.',
});

export const tooManyConsoles = failure('limit-reached/consoles', {
  message: 'The gateway already has {limit} consoles open.',
  nextStep: 'Close one, and connect again.',
});

export const tooManyViewers = failure('limit-reached/viewers', {
  message: 'This console already has {limit} viewers.',
  nextStep: 'Close a tab that shows it, and connect again.',
});

export const tooManySockets = failure('limit-reached/sockets', {
  message: 'You already have {limit} connections to the gateway.',
  nextStep: 'Close some tabs, and connect again.',
});

export const accessEnded = failure('not-allowed/ended', {
  message: 'Your access has ended: it expired, was withdrawn, or you signed out.',
  nextStep: 'Sign in again, or ask whoever gave it to you.',
});

export const visitorAccessEnded = failure('not-allowed/visitor-ended', {
  message: 'Your access has expired, or was withdrawn.',
  nextStep: 'Ask whoever gave it to you.',
});

export const accessChanged = failure('access-changed', {
  message: 'What you may do with this machine has changed.',
  nextStep: 'Connect again.',
});

export const sizeOutOfRange = failure('not-allowed/size', {
  message: 'No guest takes that size.',
  nextStep: 'Ask for a size from {min} to {max}.',
});
