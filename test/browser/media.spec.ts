import { chromiumOptions } from '../support/browser.ts';
import {
  pastedText,
  playTones,
  playVideo,
  strengthOf,
  tappedSamples,
  tapSpeakers,
  utf16,
} from '../support/media.ts';
import { desktopPicture, drawn, wrongPixels } from '../support/pictures.ts';
import { collect } from '../support/server.ts';
import { canvasPicture, expect, expectPicture, test } from './fixtures.ts';

test.use({
  permissions: ['microphone'],
  launchOptions: {
    ...chromiumOptions,
    args: [...chromiumOptions.args, '--use-fake-device-for-media-stream'],
  },
});

/** Puts a tone of 1000 Hz before the browser's fake microphone. */
function speakTone() {
  const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
  window.microphones = [];
  navigator.mediaDevices.getUserMedia = async (constraints) => {
    for (const track of (await open(constraints)).getTracks()) track.stop();
    const context = new AudioContext();
    const tone = new OscillatorNode(context, { frequency: 1000 });
    const { stream } = tone.connect(new MediaStreamAudioDestinationNode(context));
    tone.start();
    window.microphones.push(...stream.getTracks());
    return stream;
  };
}

/** The strength of 440 Hz on the left and of 880 Hz on the right, in tenths: VirtualBox's filter takes off 5%. */
async function heard(page) {
  const sides = await tappedSamples(page);
  return sides.map((samples, side) => Math.round(10 * strengthOf(samples, side ? 880 : 440, 22050)));
}

const expectHeard = (page, strength) =>
  expect.poll(() => heard(page), { intervals: [100] }).toEqual([strength, strength]);

/** Waits for a packet that is all the microphone's tone, in this format. */
async function expectRecorded(server, { sampleRate, channels, bits }) {
  const packets = collect(server, 'recorded');
  const toneOf = (packet) => {
    const bytes = Buffer.from(packet);
    const sample = (at) => (bits === 8 ? bytes[at] / 128 - 1 : bytes.readInt16LE(at * 2) / 32768);
    const frames = Array.from({ length: sampleRate / 5 }, (_, i) => sample(i * channels + channels - 1));
    return strengthOf(frames, 1000, sampleRate);
  };
  await expect.poll(() => Math.max(0, ...packets.map(toneOf)), { intervals: [100] }).toBeGreaterThan(0.9);
}

test.beforeEach(({ page }) =>
  Promise.all([tapSpeakers, speakTone].map((script) => page.addInitScript(script))),
);

test('sound plays in stereo, with volume and mute, and also without worklets', async ({
  page,
  openConsole,
}) => {
  const { server, picture } = await openConsole();
  await page.getByRole('button', { name: 'Sound' }).click();
  const stop = playTones(server);
  await expectHeard(page, 5);
  await page.getByLabel('Volume').fill('63');
  await expectHeard(page, 2);
  await page.getByLabel('Mute').click();
  await expectHeard(page, 0);
  await page.getByLabel('Mute').click();
  await expectHeard(page, 2);

  // As on plain HTTP, in a browser that waits for a click before it plays.
  await page.addInitScript(() => {
    delete BaseAudioContext.prototype.audioWorklet;
    window.AudioContext = class extends AudioContext {
      constructor(options) {
        super(options);
        void this.suspend();
      }
    };
  });
  await page.reload();
  await expectPicture(page, picture);
  await page.getByRole('button', { name: 'Listen' }).click();
  await expectHeard(page, 2);

  // As on a phone after a call.
  await page.evaluate(async () => {
    const { context } = window.taps[0];
    const state = Object.getOwnPropertyDescriptor(BaseAudioContext.prototype, 'state').get.bind(context);
    Object.defineProperty(context, 'state', { get: () => state().replace('suspended', 'interrupted') });
    await context.suspend();
  });
  await page.getByRole('button', { name: 'Listen' }).click();
  await expectHeard(page, 2);
  stop();
});

test('the microphone opens only with consent, while the guest records', async ({ page, openConsole }) => {
  const { server } = await openConsole();
  const devices = () => page.evaluate(() => window.microphones.map((track) => track.readyState));
  const indicator = page.getByText('Microphone on');
  const packets = collect(server, 'recorded');
  const stereo = { sampleRate: 44100, channels: 2, bits: 16 };
  const telephone = { sampleRate: 8000, channels: 1, bits: 8 };

  server.startRecording(stereo);
  await expect(page.getByText('The guest wants a microphone.')).toBeVisible();
  expect([await devices(), packets]).toEqual([[], []]);
  await page.getByRole('button', { name: 'Allow' }).click();
  await expectRecorded(server, stereo);
  await expect(indicator).toBeVisible();

  server.stopRecording();
  await expect(indicator).toBeHidden();
  expect(await devices()).toEqual(['ended']);
  server.startRecording(telephone);
  await expectRecorded(server, telephone);

  await page.getByRole('button', { name: 'Stop' }).click();
  await expect(indicator).toBeHidden();
  expect(await devices()).toEqual(['ended', 'ended']);

  await page.evaluate(() => {
    navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', 'NotAllowedError'));
  });
  await page.getByRole('button', { name: 'Sound' }).click();
  await page.getByLabel('Allow the microphone').click();
  await expect(page.getByRole('alert')).toContainText('The browser denied the microphone');
  await expect(page.getByLabel('Allow the microphone')).not.toBeChecked();
});

test('redirected video shows in place for two viewers, and ends exact', async ({
  page,
  context,
  openConsole,
}) => {
  const { server, gateway, picture } = await openConsole({
    server: { videoRedirection: true },
    args: ['--video-redirection'],
  });
  const second = await context.newPage();
  await second.goto(gateway.link);
  const area = { x: 200, y: 150, width: 320, height: 240 };
  // Only a JPEG blurs this fine pattern of red and blue, and the gateway would send two colours exactly.
  const frames = [0, 1].map((shift) =>
    drawn(area, (x, y) => ((x + y + shift) % 2 ? 0xff0000c8 : 0xffc80000)),
  );
  const blurred = drawn(area, () => 0xff640064);

  const stop = playVideo(server, frames, area);
  for (const viewer of [page, second]) {
    await expect(async () => {
      const shown = await canvasPicture(viewer);
      expect(wrongPixels(shown.crop(area), blurred, 40)).toBe(0);
      shown.draw(picture, area);
      expect(wrongPixels(shown, picture, 40)).toBe(0);
    }).toPass();
  }
  await stop();
  for (const viewer of [page, second]) await expectPicture(viewer, await server.screenshot());
});

test('sound, microphone and clipboard work after 200 mode changes', async ({ page, openConsole }) => {
  const { server, element } = await openConsole();
  const format = { sampleRate: 22050, channels: 1, bits: 16 };
  const modes = [0, 1, 2].map((i) => desktopPicture({ width: 320 + 16 * i, height: 200 }, i));
  const disconnects = collect(server, 'disconnect');
  const stop = playTones(server);
  server.startRecording(format);
  await page.getByRole('button', { name: 'Allow' }).click();
  await expectRecorded(server, format);

  // Each is awaited, or the server would pass over most of them.
  for (let i = 0; i < 200; i++) {
    const mode = modes[i % modes.length];
    server.setMode(mode);
    await element.evaluate(
      (console, width) =>
        console.shadowRoot.querySelector('canvas').width === width ||
        new Promise((resolve) => console.addEventListener('screenresize', () => resolve(), { once: true })),
      mode.width,
    );
  }
  await expectPicture(page, await server.screenshot());
  await expectHeard(page, 5);
  await expectRecorded(server, format);
  stop();

  // A new recording needs a free channel id, of which the server has 254.
  const next = { ...format, sampleRate: 16000 };
  server.stopRecording();
  await expect(page.getByText('Microphone on')).toBeHidden();
  server.startRecording(next);
  await expectRecorded(server, next);

  await element.evaluate(({ clipboard }) => clipboard.writeText('to the guest'));
  expect(await pastedText(server)).toBe('to the guest\0');
  server.copy({ text: utf16('from the guest') });
  await expect.poll(() => element.evaluate(({ clipboard }) => clipboard.readText())).toBe('from the guest');
  expect(disconnects).toEqual([]);
});
