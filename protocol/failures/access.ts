// How a caller is refused. The API's description lists these for each route that is not public.
import { failure } from './failure.ts';

export const notSignedIn = failure('not-signed-in', {
  status: 401,
  message: 'You are not signed in.',
  nextStep: 'Sign in, or open the link that the gateway printed at its start.',
});

export const permissionMissing = failure('not-allowed/permission', {
  status: 403,
  message: 'This needs the "{permission}" permission.',
  nextStep: "Ask the gateway's operator for it.",
});

export const noOwnAccount = failure('not-allowed/no-account', {
  status: 403,
  message: 'A token or a link has no account to manage.',
  nextStep: 'Sign in as a person.',
});

export const noSuchMachine = failure('no-such-machine', {
  status: 404,
  message: 'There is no such machine.',
  nextStep: 'Choose one from the list.',
});

export const visitEnded = failure('not-allowed/visit-ended', {
  status: 403,
  message: 'Your invitation has expired, or was withdrawn or declined.',
  nextStep: 'Ask for a new link.',
});

export const onlyOneConsole = failure('not-allowed/visitor', {
  status: 403,
  message: 'An invitation opens one console, and nothing else.',
  nextStep: 'Sign in to do more.',
});

export const ticketMisused = failure('not-allowed/ticket', {
  status: 403,
  message: 'A ticket opens a console, and nothing else.',
  nextStep: 'Use an API token.',
});
