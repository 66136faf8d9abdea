import { expect, it } from 'vitest';
import { runCommand } from '../../support/command.ts';
import { auditLog } from '../../support/people.ts';
import { copyReleasedData, released, upgradedGateway } from '../../support/released-data.ts';

const { accounts, owner, tokens, invitations, visitors, password } = released;
const status = async (caller, path, options) => (await caller.fetch(path, options)).status;

it('lets in whoever the first release let in, and nobody else', async () => {
  const gateway = await upgradedGateway();
  const browser = ({ cookie }) => status(gateway.withCookie(cookie), '/api/machines');
  const script = ({ secret }) => status(gateway.withBearer(secret), '/api/machines');
  const link = ({ secret }) => status(gateway.as({}), '/api/visit/preview', { json: { secret } });
  const visit = ({ pass }) => status(gateway.withBearer(pass), '/api/visit');
  const signIn = (username) => status(gateway.as({}), '/api/session', { json: { username, password } });
  const each = (check, ...things) => Promise.all(things.map(check));

  expect(await each(browser, owner, accounts.admin, accounts.operator)).toEqual([200, 200, 200]);
  const ended = [{ cookie: owner.signedOutCookie }, accounts.disabled, accounts.removed];
  expect(await each(browser, ...ended)).toEqual([401, 401, 401]);
  expect(await each(script, tokens.control, tokens.revoked, tokens.ofDisabled)).toEqual([200, 401, 401]);
  const { reusable, usedUp, revoked, ofDisabled } = invitations;
  expect(await each(link, reusable, usedUp, revoked, ofDisabled)).toEqual([200, 410, 404, 404]);
  expect(await each(visit, visitors.admitted, visitors.once)).toEqual([200, 200]);
  expect(await signIn('viewer')).toBe(204);
  expect(await signIn('coded')).not.toBe(204);
});

it('keeps its stored passwords and its audit log', async () => {
  const gateway = await upgradedGateway();
  expect(await (await gateway.fetch('/api/machines/web/credentials')).json()).toMatchObject({ stored: true });
  expect(await auditLog(gateway, { account: 'viewer', action: '*.refused' })).toHaveLength(2);
  expect(await auditLog(gateway, { limit: 1000, until: released.writtenAt })).toHaveLength(
    released.auditEntries,
  );
});

it('keeps the name of an account whose removal is the first thing after the upgrade', async () => {
  const dataDir = copyReleasedData();
  expect((await runCommand('user', 'remove', 'operator', '--data-dir', dataDir)).status).toBe(0);
  const { output } = await runCommand('audit', '--account', 'operator', '--data-dir', dataDir);
  expect(output).toContain('"sign-in","Opérateur Müller","operator"');
  expect(output).toContain('"Opérateur Müller (control)","operator"');
});
