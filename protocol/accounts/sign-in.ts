import {
  accountDisabled,
  accountExpired,
  groupsMissing,
  groupsUnreadable,
  groupsWithheld,
  noRole,
  providerDeclined,
  providerFailed,
  providerTooSlow,
  wrongToken,
} from '../failures/accounts.ts';

export const MIN_PASSWORD_LENGTH = 10;
export const MAX_PASSWORD_LENGTH = 256;
export const PASSWORD_LINK_DAYS = 7;

/** Why a sign-in that ends in a redirection failed. The page gets only the key, in its address. */
export const SIGN_IN_PROBLEMS = {
  token: wrongToken,
  expired: providerTooSlow,
  declined: providerDeclined,
  failed: providerFailed,
  'no-role': noRole,
  'groups-missing': groupsMissing,
  'groups-withheld': groupsWithheld,
  'groups-unreadable': groupsUnreadable,
  disabled: accountDisabled,
  'account-expired': accountExpired,
};

export type SignInProblem = keyof typeof SIGN_IN_PROBLEMS;
export const PROBLEM_PARAMETER = 'sign-in';
