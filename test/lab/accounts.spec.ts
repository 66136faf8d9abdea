import { execFileSync } from 'node:child_process';
import { BUILT_COMMAND } from '../support/gateway.ts';
import { cookieOf, PASSWORD } from '../support/people.ts';
import { freePort } from '../support/ports.ts';
import { start, test } from './display-fixtures.ts';
import { expect, expectScreenshot } from './fixtures.ts';
import { vrdpOn } from './support/host.ts';

test("a VM's name and its host can be granted, and its console comes back after a restart", async ({
  page,
  host,
  scratch,
  launchGateway,
}) => {
  await host.newVm('Web 01', { settings: vrdpOn(await freePort()) });
  await host.newVm('other');
  await start(host, 'Web 01');
  const { UUID } = await host.info('Web 01');
  const data = ['--data-dir', scratch.path()];
  const gateway = await launchGateway(data, { env: host.env });
  await page.goto(`${gateway.link}#/machines/${UUID}`);
  await expectScreenshot(page, host, UUID);

  const account = { username: 'alice', password: PASSWORD };
  await gateway.fetch('/api/users', { json: account });
  const headers = { cookie: cookieOf(await gateway.fetch('/api/session', { json: account })) };
  async function visibleWith(scope) {
    execFileSync(process.execPath, [
      BUILT_COMMAND,
      'user',
      'grant',
      'alice',
      'viewer',
      '--on',
      scope,
      ...data,
    ]);
    const machines = await (await fetch(`${gateway.origin}/api/machines`, { headers })).json();
    return machines.map(({ name }) => name).sort();
  }
  expect(await visibleWith('Web 01')).toEqual(['Web 01']);
  expect(await visibleWith('host:local')).toEqual(['Web 01', 'other']);

  const element = page.locator('vrdp-console');
  await gateway.close();
  await expect(element).toHaveJSProperty('state', 'reconnecting');
  await launchGateway([...data, '--port', `${gateway.port}`], { env: host.env });
  await expect(element).toHaveJSProperty('state', 'connected');
  await expectScreenshot(page, host, UUID);
});
