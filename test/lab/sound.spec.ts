import { strengthOf, tappedSamples, tapSpeakers } from '../support/media.ts';
import { expect, test } from './fixtures.ts';

const RATE = 22_050;

test("the guest's tone is heard on its side, and VirtualBox asks for no microphone", async ({
  page,
  openGuest,
}) => {
  await page.addInitScript(tapSpeakers);
  const { guest, element } = await openGuest('console');
  const heard = async () =>
    (await tappedSamples(page)).map((samples) => strengthOf(samples, 750, RATE) > 0.1);
  await page.getByRole('button', { name: 'Sound' }).click();

  await guest.run('amixer -q set Master 100% unmute; amixer -q set PCM 100% unmute');
  await guest.run(
    '(while speaker-test -t sine -f 750 -c 2 -s 2 && [ ! -e /tmp/quiet ]; do :; done >/dev/null 2>&1 &)',
  );
  await expect.poll(heard, { intervals: [100] }).toEqual([false, true]);
  await page.getByLabel('Mute').click();
  await expect.poll(heard, { intervals: [100] }).toEqual([false, false]);
  await guest.run('touch /tmp/quiet; kill $(pidof speaker-test) || true');

  // Should a release of VirtualBox mend its microphone, this fails, and the page's words must change.
  await expect(page.getByText('VirtualBox does not pass a microphone on to the guest.')).toBeVisible();
  await element.evaluate(({ microphone }) =>
    microphone.addEventListener('change', () => Object.assign(window, { asked: true })),
  );
  await guest.run(
    `amixer -q set Capture 100% cap; arecord -q -f S16_LE -r ${RATE} -c 2 -d 2 -t raw /tmp/heard`,
  );
  expect(await guest.run('wc -c </tmp/heard')).toBe(`${RATE * 8}`);
  expect(await page.evaluate(() => window.asked)).toBeUndefined();
});
