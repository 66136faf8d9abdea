export const ACCOUNTS_HREF = '#/people';
export const TEAMS_HREF = `${ACCOUNTS_HREF}/teams`;

/** The secret is in the fragment, which browsers do not send. */
export const passwordLinkOf = (secret: string): string =>
  `${location.origin}${location.pathname}#/password/${secret}`;
