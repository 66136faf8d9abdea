// LDAP and Active Directory. Strangers read some of these, so the details are only in the log.
import { failure } from './failure.ts';

const nextStep =
  'Try again later, or tell the gateway\'s administrator: "vrdp-web doctor" has the details. Local accounts still work.';

export const ldapSilent = failure('directory-unavailable/connect', {
  status: 503,
  message: 'The directory does not answer.',
  nextStep,
});

export const ldapInsecure = failure('directory-unavailable/encrypt', {
  status: 503,
  message: 'The gateway has no secure connection to the directory.',
  nextStep,
});

export const ldapRefused = failure('directory-unavailable/bind', {
  status: 503,
  message: "The directory has refused the gateway's own account.",
  nextStep,
});

export const ldapUnsearchable = failure('directory-unavailable/search', {
  status: 503,
  message: 'The directory cannot be searched.',
  nextStep,
});

export const ldapPasswordExpired = failure('sign-in-refused/password-expired', {
  status: 403,
  message: 'The directory wants this password changed.',
  nextStep: 'Change it there, and sign in with the new one.',
});

export const noLdap = failure('no-directory', {
  message: 'This gateway has no directory.',
  nextStep: 'Set accounts.ldap in its configuration, or choose the members yourself.',
});

export const noSuchLdapGroup = failure('bad-directory-group/unknown', {
  status: 400,
  message: 'The directory has no group "{group}".',
  nextStep: "Give the group's name (cn) or its whole DN.",
});

export const ambiguousLdapGroup = failure('bad-directory-group/ambiguous', {
  status: 400,
  message: 'The directory has several groups called "{group}".',
  nextStep: 'Give the DN of one: {dns}.',
});
