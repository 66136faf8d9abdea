import { failure } from './failure.ts';

export const notText = failure('not-text', {
  message: 'This screen cannot be read: it is neither a text mode nor a Linux console in a known font.',
  nextStep: 'Copy in the guest with the shared clipboard, or take a screenshot.',
});

export const tooManyReads = failure('busy/screen-text', {
  message: 'The screen is still being read.',
  nextStep: 'Wait for that answer first.',
});

export const textNotSeen = failure('timed-out/text', {
  message: '{wanted} was not on the screen within {seconds} s.',
  nextStep: 'It showed: {shown}',
});

/** By the relay's names for them. */
export const READ_PROBLEMS = { 'not-text': notText, busy: tooManyReads };
