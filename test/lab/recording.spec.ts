import { wrongPixels } from '../support/pictures.ts';
import { freePort } from '../support/ports.ts';
import { playToEnd } from '../support/screen-recordings.ts';
import { expect, test } from './fixtures.ts';
import { vrdpOn } from './support/host.ts';

test('a recording goes on after the VM is stopped and started', async ({ page, host, launchGateway }) => {
  const id = await host.newVm('firmware', { settings: vrdpOn(await freePort()) });
  await host.manage('startvm', id, '--type', 'headless');
  const gateway = await launchGateway([], { env: host.env });
  const list = async () => (await (await gateway.fetch('/api/recordings')).json()).recordings;
  const mark = page.locator('vrdp-console').getByText('Recording');
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/machines/${id}`);
  await page.getByRole('button', { name: 'Record', exact: true }).click();
  await expect.poll(async () => (await list())[0]?.durationMs).toBeGreaterThan(0);

  await host.manage('controlvm', id, 'poweroff');
  await expect(mark).toBeHidden();
  await page.getByRole('button', { name: 'Start', exact: true }).click();
  await expect(mark).toBeVisible();
  await expect(async () => {
    const [latest, first] = await list();
    expect([latest.state, first.state]).toEqual(['recording', 'finished']);
    const file = await (await gateway.fetch(`/api/recordings/${latest.id}/file`)).arrayBuffer();
    // The cursor blinks.
    expect(
      wrongPixels((await playToEnd(new Uint8Array(file))).picture, await host.screenshot(id)),
    ).toBeLessThan(32);
  }).toPass();
});
