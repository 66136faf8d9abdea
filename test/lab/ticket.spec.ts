import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { encodeBody, Kind, pointerField } from '../../protocol/recording/format.ts';
import { rgb } from '../../protocol/screen/framebuffer.ts';
import { sayMessage } from '../../protocol/sharing/messages.ts';
import { expectAccessible } from '../support/accessibility.ts';
import { PLAIN_HOST } from '../support/browser.ts';
import { auditLog } from '../support/people.ts';
import { decodePng, drawn, wrongPixels } from '../support/pictures.ts';
import { Camera, fileOf, playToEnd } from '../support/screen-recordings.ts';
import { openViewer } from '../support/viewer.ts';
import { test } from './display-fixtures.ts';
import { expect, expectScreenshot } from './fixtures.ts';
import { startTypewriter } from './support/typewriter.ts';

const button = (page, name) => page.getByRole('button', { name, exact: true });

async function save(page, name) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  return { name: download.suggestedFilename(), path: await download.path() };
}

/** What FFmpeg makes of a file. Any fault in it throws. */
function inspect({ path }) {
  const run = (program, options) => execFileSync(program, ['-v', 'error', '-i', path, ...options.split(' ')]);
  run('ffmpeg', '-xerror -f null -');
  const { streams, format, packets } = JSON.parse(
    run('ffprobe', '-show_streams -show_format -show_packets -of json').toString(),
  );
  return {
    ...streams[0],
    seconds: Number(format.duration),
    frameAt(seconds) {
      const index = Math.max(
        0,
        packets.findLastIndex(({ pts_time }) => pts_time <= seconds),
      );
      return decodePng(run('ffmpeg', `-vf select=eq(n\\,${index}) -frames:v 1 -c:v png -f image2pipe -`));
    },
  };
}

test('a visit leaves a note in the audit log, its chat as text, and a video', async ({
  page,
  host,
  scratch,
  launchGateway,
}) => {
  const vm = await startTypewriter(host, 'kiosk');
  const gateway = await launchGateway(scratch.config({ recordings: { keepFree: '0 MB' } }), {
    env: host.env,
  });
  await page.goto(`${gateway.link}#/machines/${vm.id}`);
  await expectScreenshot(page, host, vm.id);
  const before = await host.screenshot(vm.id);
  const recorded = async () => {
    const [{ id }] = (await (await gateway.fetch('/api/recordings')).json()).recordings;
    const file = await (await gateway.fetch(`/api/recordings/${id}/file`)).arrayBuffer();
    return (await playToEnd(new Uint8Array(file))).picture;
  };
  const expectRecorded = (picture) =>
    expect(async () => expect(wrongPixels(await recorded(), picture)).toBe(0)).toPass();
  await button(page, 'Record').click();
  await expectRecorded(before);

  await button(page, 'Invite').click();
  await page.getByLabel('Note for the audit log').fill('INC-4711');
  await button(page, 'Make a link').click();
  const secret = (await page.getByLabel('Invitation link').inputValue()).split('/').at(-1);
  await expect(page.getByRole('list', { name: 'Invitations' })).toContainText('INC-4711');
  await page.keyboard.press('Escape');
  const { pass } = await (await gateway.fetch('/api/visit', { json: { secret, name: 'Gil' } })).json();
  const visitor = await openViewer({ ...gateway, token: pass }, { machine: vm.id });
  await button(page, 'Chat').click();
  await page.getByLabel('Message', { exact: true }).fill('What is wrong?');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('log')).toContainText('wrong');
  visitor.send(sayMessage, { text: 'Der Drucker ist müde\n[2020-01-01 00:00:00] Owner: <b>' });
  await expect(page.getByRole('log')).toContainText('Drucker');
  const chat = await save(page, 'Save the chat as text');
  expect(chat.name).toMatch(/^kiosk chat .*\.txt$/);
  expect(
    readFileSync(chat.path, 'utf8')
      .replace(/^\[[-\d]{10} [:\d]{8}\] /gm, '')
      .split('\n')
      .slice(2),
  ).toEqual([
    'Owner: What is wrong?',
    'Gil (visitor): Der Drucker ist müde [2020-01-01 00:00:00] Owner: <b>',
    '',
  ]);
  await expect.poll(() => auditLog(gateway, { note: 'INC-4711' })).toHaveLength(2);

  await host.manage('controlvm', vm.id, 'keyboardputstring', 'mended');
  await expect.poll(vm.typed).toBe('mended');
  const after = await host.screenshot(vm.id);
  await expectRecorded(after);
  await button(page, 'Stop recording').click();
  await expect(button(page, 'Record')).toBeVisible();
  await page.goto(`${gateway.origin}/#/recordings`);
  await page.getByRole('link', { name: 'kiosk', exact: true }).click();
  await button(page, 'Export video').click();
  const video = inspect(await save(page, 'Save the video'));
  expect(video).toMatchObject({ codec_name: 'h264', width: 720, height: 400 });
  expect(wrongPixels(video.frameAt(0), before, 64)).toBe(0);
  expect(wrongPixels(video.frameAt(video.seconds), after, 64)).toBe(0);
});

test('a part of a file becomes a video with its times, colours, sizes and pointer, on plain HTTP too', async ({
  page,
  launchGateway,
}) => {
  const COLOURS = [rgb(200, 30, 30), rgb(30, 160, 60), rgb(40, 60, 200), rgb(220, 200, 40)];
  const [SMALL, ODD] = [
    { width: 320, height: 200 },
    { width: 641, height: 481 },
  ];
  const camera = new Camera();
  for (const [index, size] of [SMALL, SMALL, ODD, { width: 800, height: 600 }].entries())
    camera.shoot(
      index * 4000,
      drawn(size, () => COLOURS[index]),
    );
  camera.entries.splice(3, 0, {
    kind: Kind.pointer,
    at: 9000,
    body: encodeBody(pointerField, { x: 100, y: 50 }),
  });
  const file = {
    name: 'web.vrdprec',
    mimeType: 'application/octet-stream',
    buffer: Buffer.from(fileOf(camera.entries, 600_500)),
  };
  const gateway = await launchGateway(['--demo', '--allow-host', PLAIN_HOST]);

  async function choosePart(link, from, to) {
    await page.goto(`${link}#/recordings`);
    await page.locator('input[type=file]').setInputFiles(file);
    await button(page, 'Export video').click();
    await page.getByLabel('From', { exact: true }).fill(from);
    await page.getByLabel('To', { exact: true }).fill(to);
  }
  const expectColour = (picture, rect, colour, tolerance = 8) =>
    expect(
      wrongPixels(
        picture.crop(rect),
        drawn(rect, () => colour),
        tolerance,
      ),
    ).toBe(0);
  const MIDDLE = { x: 170, y: 150, width: 100, height: 40 };
  const CORNER = { x: 0, y: 0, width: 100, height: 100 };

  await choosePart(gateway.link, '0:03', '10:01');
  await button(page, 'Save the video').click();
  await expect(page.getByRole('alert')).toContainText('from 0:00 to 10:00');
  await page.getByLabel('Position').fill('11000');
  await button(page, 'End at this moment').click();
  await expectAccessible(page);
  const saved = await save(page, 'Save the video');
  expect(saved.name).toMatch(/^web .*\.mp4$/);
  const video = inspect(saved);
  expect(video).toMatchObject({ profile: 'Constrained Baseline', width: 642, height: 482, seconds: 8 });
  for (const [seconds, index] of [
    [0.95, 0],
    [1, 1],
    [4.95, 1],
    [5, 2],
  ])
    expectColour(video.frameAt(seconds), MIDDLE, COLOURS[index]);
  expectColour(video.frameAt(0), CORNER, rgb(0, 0, 0));
  const ARROW = { x: 102, y: 57, width: 2, height: 3 };
  expectColour(video.frameAt(5.9), ARROW, COLOURS[2]);
  expectColour(video.frameAt(6), ARROW, rgb(255, 255, 255), 90);

  await page.getByLabel('Video speed').selectOption('4');
  expect(inspect(await save(page, 'Save the video')).seconds).toBe(2);

  await choosePart(gateway.link.replace(/\/\/[^:]+/, `//${PLAIN_HOST}`), '3', '600');
  await button(page, 'Save the video').click();
  await expect(page.getByText('On plain HTTP this takes as long')).toBeVisible();
  await button(page, 'Cancel').click();
  await expect(page.getByRole('progressbar')).toBeHidden();
  await expect(page.getByRole('alert')).toBeHidden();
  await page.getByLabel('To', { exact: true }).fill('6');
  const filmed = await save(page, 'Save the video');
  expectColour(inspect(filmed).frameAt(0), MIDDLE, COLOURS[0], 24);
});
