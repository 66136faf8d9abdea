import { sameSecret } from '../../base/secrets.ts';
import type { Authenticator } from '../../core/access/access.ts';
import type { Directory } from '../../core/access/directory.ts';
import { OWNER } from '../../core/access/owner.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import { findPrincipal } from './principals.ts';
import type { Roster } from './roster.ts';
import type { Tokens } from './tokens.ts';

export const accountDirectory = (roster: Roster): Directory => ({
  find(id) {
    const found = id === OWNER.id ? OWNER : findPrincipal(roster, id);
    return found?.ended ? undefined : found;
  },
  refresh: () => roster.refresh(),
});

export const authenticateTokens =
  (ownerToken: string, tokens: Tokens): Authenticator =>
  (request) => {
    const token = bearerToken(request);
    return sameSecret(token, ownerToken) ? OWNER : tokens.authenticate(token);
  };
