// Signing in, accounts, their grants and their tokens.
import { failure } from './failure.ts';

export const wrongToken = failure('sign-in-refused/token', {
  status: 401,
  message: "That is not the gateway's current token.",
  nextStep: 'Use the whole link that the gateway printed at its latest start.',
});

export const wrongPassword = failure('sign-in-refused/password', {
  status: 401,
  message: 'The user name or the password is wrong.',
  nextStep: 'Check both, and try again.',
});

export const wrongCode = failure('sign-in-refused/code', {
  status: 401,
  message: 'That code is wrong, or has been used.',
  nextStep: 'Wait for the next one, and type that.',
});

export const accountDisabled = failure('sign-in-refused/disabled', {
  status: 403,
  message: 'This account is disabled.',
  nextStep: "Ask the gateway's administrator.",
});

export const accountExpired = failure('sign-in-refused/account-expired', {
  status: 403,
  message: 'This account has expired.',
  nextStep: "Ask the gateway's administrator to extend it.",
});

export const notInDirectory = failure('sign-in-refused/not-in-directory', {
  status: 403,
  message: 'The directory has disabled or removed this account.',
  nextStep: "Ask the directory's administrator.",
});

export const codeNeeded = failure('code-needed', {
  status: 428,
  message: 'This account has one-time codes.',
  nextStep: 'Send the current one too.',
});

export const codesUnreadable = failure('codes-unreadable', {
  message: "The gateway has lost the key to this account's one-time codes.",
  nextStep: 'Use a recovery code, or ask an administrator to restore the key or to turn the codes off.',
});

export const waitSeconds = failure('too-many-attempts/seconds', {
  status: 429,
  message: 'There have been too many wrong attempts.',
  nextStep: 'Try again in {seconds} s.',
});

export const waitMinutes = failure('too-many-attempts/minutes', {
  status: 429,
  message: 'There have been too many wrong attempts.',
  nextStep: 'Try again in {minutes} minutes.',
});

export const tooManyPasswords = failure('limit-reached/passwords', {
  status: 503,
  message: 'Too many passwords are being checked.',
  nextStep: 'Try again in {seconds} s.',
});

// Why a browser that was signed in is so no longer.

export const sessionExpired = failure('session-ended/expired', {
  message: 'Your sign-in has expired.',
  nextStep: 'Sign in again.',
});

export const tokenReplaced = failure('session-ended/token', {
  message: 'The gateway now has another token than the one that you signed in with.',
  nextStep: 'Sign in with the new one.',
});

export const sessionEnded = failure('session-ended/ended', {
  message: 'Your sign-in has expired, or was ended by you or by an administrator.',
  nextStep: 'Sign in again.',
});

export const sessionUnknown = failure('session-ended/unknown', {
  message:
    'Your sign-in has expired or was ended in another tab, or the gateway now has another data folder.',
  nextStep: 'Sign in again.',
});

// OpenID Connect.

export const pageElsewhere = failure('bad-request/page', {
  status: 400,
  message: 'That page is on another host.',
  nextStep: "Sign in from the gateway's own page.",
});

export const providerUnreachable = failure('provider-unreachable', {
  status: 502,
  message: 'The provider cannot be reached.',
  nextStep: "Try again. The gateway's log has the details.",
});

export const notAProvider = failure('provider-unreachable/discovery', {
  status: 502,
  message: "The provider's address answers, but not as an OpenID Connect provider.",
  nextStep: "Ask the gateway's administrator to check accounts.oidc.issuer.",
});

export const otherIssuer = failure('provider-unreachable/issuer', {
  status: 502,
  message: 'The provider names another issuer than the gateway expects.',
  nextStep: "Ask the gateway's administrator to correct accounts.oidc.issuer. The log has the provider's.",
});

export const providerTooSlow = failure('sign-in-refused/expired', {
  message: 'The sign-in took too long, or began in another browser.',
  nextStep: 'Try again.',
});

export const providerDeclined = failure('sign-in-refused/declined', {
  message: 'The provider did not sign you in.',
  nextStep: 'Try again, or ask its administrator.',
});

export const providerFailed = failure('sign-in-refused/failed', {
  message: "The provider's answer could not be used.",
  nextStep: "The gateway's log has the details.",
});

export const noRole = failure('sign-in-refused/no-role', {
  status: 403,
  message: 'None of your groups has a role here.',
  nextStep: "Ask the gateway's administrator for access.",
});

export const groupsMissing = failure('sign-in-refused/groups-missing', {
  message: 'The provider sent no groups for you.',
  nextStep: "You may be in none, or it is not set to send them. Ask the gateway's administrator.",
});

export const groupsWithheld = failure('sign-in-refused/groups-withheld', {
  message: 'The provider left your groups out, as it does when there are too many.',
  nextStep: 'Ask its administrator to send only the groups that are assigned to this application.',
});

export const groupsUnreadable = failure('sign-in-refused/groups-unreadable', {
  message: 'The provider sent your groups in a form that the gateway cannot read.',
  nextStep: "Ask the gateway's administrator to check accounts.oidc.groupsClaim.",
});

// Changing accounts.

export const noSuchAccount = failure('no-such-account', {
  status: 404,
  message: 'There is no such account.',
  nextStep: 'Choose one from the list.',
});

export const accountChanged = failure('account-changed', {
  message: 'This account has been changed since you read it, so nothing was saved.',
  nextStep: 'Look at it as it is now, and make your change again.',
});

export const usernameReserved = failure('bad-name/reserved', {
  status: 400,
  message: 'The name "owner" stands for the holder of the token.',
  nextStep: 'Choose another.',
});

export const badUsername = failure('bad-name/username', {
  status: 400,
  message: 'A user name has up to {limit} letters, digits and signs (. _ @ + -).',
  nextStep: 'Start it with a letter or a digit, and leave out spaces.',
});

export const badName = failure('bad-name/name', {
  status: 400,
  message: 'A name has 1 to {limit} characters, on one line.',
  nextStep: 'Correct it.',
});

export const usernameTaken = failure('username-taken', {
  message: 'The user name "{username}" is taken.',
  nextStep: 'Choose another.',
});

export const tooManyAccounts = failure('limit-reached/accounts', {
  message: 'There are {limit} accounts already.',
  nextStep: 'Remove one first.',
});

export const badPassword = failure('bad-password', {
  status: 400,
  message: 'A password has {least} to {most} characters.',
  nextStep: 'A few unrelated words make a good one.',
});

export const passwordsDiffer = failure('bad-password/differs', {
  message: 'The new passwords differ.',
  nextStep: 'Type the same one twice.',
});

export const notCurrentPassword = failure('not-allowed/password', {
  status: 403,
  message: 'That is not your current password.',
  nextStep: 'Type it again.',
});

export const currentPasswordNeeded = failure('not-allowed/own-sign-in', {
  status: 403,
  message: 'Changing how you yourself sign in takes your current password.',
  nextStep: 'Do it under "Your account".',
});

export const passwordAtProvider = failure('password-at-provider', {
  message: 'This account signs in through single sign-on or the directory.',
  nextStep: 'Change its password there.',
});

export const passwordLinkEnded = failure('password-link-ended', {
  status: 410,
  message: 'This link has been used, has expired or was withdrawn.',
  nextStep: "Sign in if you have set your password, or ask the gateway's administrator for a new link.",
});

export const linkForShutOut = failure('account-disabled/password-link', {
  message: 'A disabled or expired account cannot have a password link.',
  nextStep: 'Enable or extend it first.',
});

export const codeDoesNotFit = failure('bad-code', {
  status: 400,
  message: 'That code does not fit.',
  nextStep: "Type the current one, and check your device's clock.",
});

export const codesOff = failure('codes-off', {
  message: 'This account has no one-time codes.',
  nextStep: 'Turn them on first.',
});

export const badScope = failure('bad-scope', {
  status: 400,
  message: '"{scope}" names no machine, group or host.',
  nextStep:
    "Write * for everything, a host such as host:local, a group's path such as /Lab, or a machine's name or id.",
});

export const scopeNotChosen = failure('bad-scope/none', {
  message: 'The role is for no machines yet.',
  nextStep: 'Choose them.',
});

export const ambiguousName = failure('bad-scope/ambiguous', {
  status: 400,
  message: 'Several machines are called "{name}".',
  nextStep: 'Give the id of one: {ids}.',
});

export const unknownMachine = failure('bad-scope/unknown', {
  status: 400,
  message: 'No gateway on this data folder has listed "{name}".',
  nextStep: "Check the spelling. Give a VM's UUID or the gateway's --config, or start the gateway first.",
});

export const tooManyGrants = failure('limit-reached/grants', {
  status: 400,
  message: 'An account or a team has at most {limit} grants.',
  nextStep: 'Grant groups of machines.',
});

export const noSuchToken = failure('no-such-token', {
  status: 404,
  message: 'There is no such token.',
  nextStep: 'Choose one from the list.',
});

export const tooManyTokens = failure('limit-reached/tokens', {
  message: 'An account has at most {limit} tokens.',
  nextStep: 'Revoke one first.',
});

export const badTokenLife = failure('bad-lifetime/token', {
  status: 400,
  message: "This account's tokens last 1 to {limit} days.",
  nextStep: 'Choose a time in that range.',
});

export const tokenForDisabled = failure('account-disabled', {
  message: 'A disabled or expired account cannot have tokens.',
  nextStep: 'Enable or extend it first.',
});
