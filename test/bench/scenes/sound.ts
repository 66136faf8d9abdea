import { setTimeout as sleep } from 'node:timers/promises';
import { soundMessage } from '../../../protocol/sound/messages.ts';
import { playSignal } from '../../support/media.ts';
import { median } from '../measure/statistics.ts';
import { atMost, figure, type Scene } from './scene.ts';

/** Longer than any delay that is measured, so that each click is known by its time alone. */
const CLICK_PERIOD_MS = 1500;
const LISTEN_MS = 5 * CLICK_PERIOD_MS;
const STALL_MS = 2000;
const RECOVERY_MS = 4000;

/** In the page: notes when the first sound arrives, and when each click leaves the audio graph. */
function listen(soundType) {
  const heard = { arrivedAt: undefined, clicks: [] };
  window.heard = heard;
  window.WebSocket = class extends WebSocket {
    constructor(...args) {
      super(...args);
      this.addEventListener('message', ({ data }) => {
        if (new Uint8Array(data)[0] === soundType) heard.arrivedAt ??= Date.now();
      });
    }
  };
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioDestinationNode) {
      const tap = connect.call(this, new AnalyserNode(this.context, { fftSize: 8192 }));
      const samples = new Float32Array(tap.fftSize);
      setInterval(() => {
        tap.getFloatTimeDomainData(samples);
        const index = samples.findIndex((sample) => sample > 0.25);
        const at = Date.now() - ((samples.length - index) * 1000) / this.context.sampleRate;
        if (index > 0 && !(at - heard.clicks.at(-1) < 500)) heard.clicks.push(at);
      }, 20);
    }
    return connect.call(this, target, ...rest);
  };
}

export const sound: Scene = {
  name: 'sound',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const desktop = await stage.studio.desktop();
    const { servers, product } = await stage.start(desktop);
    const { tab } = await stage.open(product, desktop);
    const { page } = tab;
    await page.addInitScript(`(${listen})(${soundMessage.type})`);
    await page.reload();
    await page.getByText('Connected', { exact: true }).waitFor();
    await tab.enter();

    const startedAt = Date.now();
    stage.defer(playSignal(servers[0], (seconds) => ((seconds * 1000) % CLICK_PERIOD_MS < 10 ? 0.8 : 0)));
    const delay = async () => {
      await page.evaluate('heard.clicks.length = 0');
      await sleep(LISTEN_MS);
      const clicks: number[] = await page.evaluate('heard.clicks');
      if (clicks.length === 0) throw new Error('No sound was played.');
      return median(clicks.map((at) => (at - startedAt) % CLICK_PERIOD_MS));
    };
    const steady = await delay();
    await page.evaluate(`for (const end = Date.now() + ${STALL_MS}; Date.now() < end; );`);
    await sleep(RECOVERY_MS);
    const recovered = await delay();
    const serverDelay = (await page.evaluate<number>('heard.arrivedAt')) - startedAt;

    return [
      figure("Sound: the server's own delay", serverDelay, 'ms'),
      figure('Sound: delay added to it', steady - serverDelay, 'ms', atMost(150)),
      figure('Sound: delay added, after a stall', recovered - serverDelay, 'ms', atMost(150)),
    ];
  },
};
