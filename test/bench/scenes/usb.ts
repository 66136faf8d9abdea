import { randomBytes } from 'node:crypto';
import { UsbHost } from '../../support/usb/host.ts';
import { provideUsbDevices } from '../../support/usb/navigator.ts';
import { BULK_IN, BULK_OUT } from '../../support/usb/software-device.ts';
import { scrolling } from '../artwork/motions.ts';
import { preparePlayback } from '../measure/playback.ts';
import { median, quantile } from '../measure/statistics.ts';
import { atLeast, atMost, figure, type Scene } from './scene.ts';

const MIB = 1024 * 1024;
const TRANSFER_BYTES = 64 * 1024;
const TRANSFERS_AT_ONCE = 8;
const CONTROL_TRIALS = 300;

/** In MB/s. Every byte goes to the device, comes back, is compared, and is counted once. */
async function throughput(device, noise: Buffer): Promise<number> {
  let sent = 0;
  async function keepSending() {
    while (sent < noise.length) {
      const data = noise.subarray(sent, sent + TRANSFER_BYTES);
      sent += data.length;
      const [, read] = await Promise.all([device.write(BULK_OUT, data), device.read(BULK_IN, data.length)]);
      if (!data.equals(read.data)) throw new Error('The USB loopback gave back other data.');
    }
  }
  const start = performance.now();
  await Promise.all(Array.from({ length: TRANSFERS_AT_ONCE }, keepSending));
  return noise.length / 1000 / (performance.now() - start);
}

/** The device answers at once, so all of the time is spent on the way. */
async function controlRoundTrips(device): Promise<number[]> {
  const times: number[] = [];
  while (times.length < CONTROL_TRIALS) {
    const start = performance.now();
    const { error } = await device.control(0x80, 6, 0x100, 0, 18);
    if (error) throw new Error(`A control transfer gave error ${error}.`);
    times.push(performance.now() - start);
  }
  return times;
}

export const usb: Scene = {
  name: 'usb',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const noise = randomBytes(64 * MIB);
    const motion = await scrolling(stage.studio);
    const { servers, product } = await stage.start(motion.opening);
    const play = await preparePlayback(servers[0], motion);
    const { tab } = await stage.open(product, motion.opening);
    // Anew, with a device, and without the relay that counts bytes: it shares a thread with the USB host.
    await provideUsbDevices(tab.page, [{ allowed: true }]);
    await tab.page.goto(`http://127.0.0.1:${product.port}${product.path}`);
    await tab.shows(motion.opening);
    await tab.page.locator('vrdp-console').evaluate(async ({ usb }) => {
      await usb.refresh();
      usb.offer(usb.devices[0].key);
    });
    const host = new UsbHost(servers[0]);
    await host.negotiate();
    const device = await host.nextDevice();
    await device.attach();

    const still = await throughput(device, noise);
    const roundTrips = await controlRoundTrips(device);

    await tab.enter();
    let isScrolling = true;
    const playing = play(tab, product).finally(() => {
      isScrolling = false;
    });
    const busy: number[] = [];
    while (isScrolling) busy.push(await throughput(device, noise.subarray(0, 4 * MIB)));
    const { framesPerSecond } = await (await playing).judge();

    return [
      figure('USB: bulk loopback, each way at once', still, 'MB/s', atLeast(20)),
      figure('USB: control round trip', median(roundTrips), 'ms', atMost(5)),
      figure('USB: control round trip, 90th percentile', quantile(roundTrips, 0.9), 'ms'),
      figure('USB: bulk loopback while scrolling', median(busy), 'MB/s'),
      figure('USB: frames of scrolling meanwhile', framesPerSecond, '/s'),
    ];
  },
};
