import { readFileSync } from 'node:fs';
import { startSite } from '../support/embedding.ts';
import { desktopPicture } from '../support/pictures.ts';
import { checkOutRelease, releaseIsMissing } from '../support/release.ts';
import { collect } from '../support/server.ts';
import { test as base, expect, expectPicture, owning, screenOf } from './fixtures.ts';
import { chord, QUIET, watchInput } from './guest-input.ts';

const SIZE = { width: 640, height: 480 };

const test = base.extend({ startSite: owning(startSite), checkOutRelease: owning(checkOutRelease) });

test.skip(releaseIsMissing, "The release's commit is not in this clone.");

test("the release's element works against today's gateway", async ({
  page,
  startSite,
  startServer,
  launchGateway,
  checkOutRelease,
}) => {
  const release = await checkOutRelease();
  release.buildPage();
  const site = await startSite();
  const server = await startServer({ monitors: [SIZE] });
  const picture = desktopPicture(SIZE);
  server.paint(picture);
  const input = watchInput(server);
  const offers = collect(server, 'clipboardOffer');
  const gateway = await launchGateway([`127.0.0.1:${server.port}`, '--embed-origin', site.origin, ...QUIET]);
  const machine = `127.0.0.1-${server.port}`;
  const json = { name: 'Ann', permission: 'control', extras: ['clipboard-to-guest'] };
  const { ticket } = await (await gateway.fetch(`/api/machines/${machine}/tickets`, { json })).json();

  const script = readFileSync(release.path('dist/web/embed/vrdp-console.js'));
  site.serve('/element.js', () => ({ type: 'text/javascript', body: script }));
  await page.goto(
    site.serve('/', () => ({
      body: `<!doctype html><script type="module" src="element.js"></script>
        <vrdp-console gateway="${gateway.origin}/" machine="${machine}"></vrdp-console>`,
    })),
  );
  const element = page.locator('vrdp-console');
  await element.evaluate((vm, ticket) => void vm.connect({ ticket }), ticket);
  await expectPicture(page, picture);

  await screenOf(page).click();
  await page.keyboard.press('a');
  await input.expectKeys(chord('KeyA'));
  await element.evaluate((vm) => vm.keyboard.sendText('b'));
  await input.expectKeys(chord('KeyB'));
  await element.evaluate((vm) => vm.clipboard.writeText('hi'));
  await expect.poll(() => offers.flat()).toContain('text');
  const next = desktopPicture(SIZE, 2);
  server.paint(next);
  await expectPicture(page, next);

  await server.close();
  await expect
    .poll(() => element.evaluate((vm) => vm.failure?.code))
    .toMatch(/^(replaced|connection-lost|not-listening)/);
});
