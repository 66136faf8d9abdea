import { Command, Option } from 'commander';
import { describeTerms, RIGHTS } from '../../../protocol/accounts/grants.ts';
import type { TokenRequest } from '../../../protocol/api/accounts.ts';
import { table } from '../table.ts';
import { onStore } from './on-store.ts';

export const tokenCommand = new Command('token').description('manage API tokens');

onStore(
  tokenCommand
    .command('create')
    .description('make a token for an account, and print it')
    .argument('<username>')
    .argument('<name>', 'what it is for')
    .option('--days <number>', 'when it expires', Number)
    .addOption(new Option('--permissions <right...>', 'at most these').choices(RIGHTS)),
  async ({ tokens, named, by }, username: string, name: string, limits: Omit<TokenRequest, 'name'>) =>
    (await tokens.create((await named(username)).id, { ...limits, name }, by)).secret,
);

onStore(tokenCommand.command('list').description("list every account's tokens"), async ({ summaries }) =>
  table(
    ['ID', 'USER', 'NAME', 'EXPIRES', 'LAST USED', 'AT MOST'],
    (await summaries.list()).flatMap(({ username, tokens }) =>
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
  async ({ tokens, by }, id: string) => `Revoked "${await tokens.revoke(id, undefined, by)}".`,
);
