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
