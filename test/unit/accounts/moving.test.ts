import { expect, onTestFinished, test } from 'vitest';
import { Accounts } from '../../../gateway/services/accounts/accounts.ts';
import { runGateway } from '../../support/in-process.ts';

test('a move widens access if a disabled account, or a group that nobody has signed in with, gains', async () => {
  const gateway = await runGateway({ virtualbox: { local: false }, demo: false });
  onTestFinished(gateway.close);
  const grants = { '/Old': ['operator'], '/Less': ['viewer'], '/More': ['viewer', 'power'] };
  const { id } = await (await gateway.fetch('/api/users', { json: { username: 'away', grants } })).json();
  await gateway.fetch(`/api/users/${id}`, { method: 'PATCH', json: { disabled: true } });
  const accounts = new Accounts({ store: gateway.parts.store, groups: { helpdesk: { '/': ['viewer'] } } });

  const inGroup = (group) => ({ id: 'vm', kind: 'virtualbox', host: 'local', groups: [group] });
  const widens = (group) => accounts.widensAccess(inGroup('/Old'), inGroup(group));
  const groups = ['/Old/Sub', '/Less', '/Unused', '/More/Sub', '/'];
  expect(await Promise.all(groups.map(widens))).toEqual([false, false, false, true, true]);
});
