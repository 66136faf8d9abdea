import { Command, Option } from 'commander';
import { describeTerms, RIGHTS } from '../../../protocol/accounts/grants.ts';
import type { TokenRequest } from '../../services/accounts/tokens.ts';
import { onStore, table } from './on-store.ts';

export const tokenCommand = new Command('token').description('manage API tokens');

onStore(
  tokenCommand
    .command('create')
    .description('make a token for an account, and print it')
    .argument('<username>')
    .argument('<name>', 'what it is for')
    .option('--days <number>', 'when it expires', Number)
    .addOption(new Option('--permissions <right...>', 'at most these').choices(RIGHTS)),
  async ({ accounts, named, by }, username: string, name: string, limits: Omit<TokenRequest, 'name'>) =>
    (await accounts.tokens.create(named(username), { ...limits, name }, by)).secret,
);

onStore(tokenCommand.command('list').description("list every account's tokens"), ({ accounts }) =>
  table(
    ['ID', 'USER', 'NAME', 'EXPIRES', 'LAST USED', 'AT MOST'],
    accounts
      .list()
      .flatMap(({ username, tokens }) =>
        tokens.map(({ id, name, expiresAt, lastUsedAt, permissions }) => [
          id,
          username,
          name,
          ...[expiresAt, lastUsedAt].map((time) => time?.slice(0, 10) ?? 'never'),
          describeTerms(permissions),
        ]),
      ),
  ),
);

onStore(
  tokenCommand.command('revoke').description('end a token, and the consoles that it opened').argument('<id>'),
  async ({ accounts, by }, id: string) => {
    const token = accounts.roster.tokens.get(id);
    if (!token) throw new Error('There is no token with this id. See "vrdp-web token list".');
    await accounts.tokens.revoke(accounts.people.get(token.userId), id, by);
    return `Revoked "${token.name}".`;
  },
);
