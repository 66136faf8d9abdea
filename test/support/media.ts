import { setTimeout as sleep } from 'node:timers/promises';
import { PNG } from 'pngjs';

export const utf16 = (text) => Buffer.from(`${text}\0`, 'utf16le');

/** What the guest gets when it pastes text, with its NUL. */
export const pastedText = async (server) => Buffer.from(await server.paste('text')).toString('utf16le');

export function pngOf({ width, height, bytes }) {
  return PNG.sync.write(Object.assign(new PNG({ width, height }), { data: Buffer.from(bytes) }));
}

/** A bottom-up DIB of 24 bits, or of 32 with the fourth byte zero, as Windows leaves it. */
export function dibOf({ width, height, bytes }, depth = 24) {
  const stride = Math.ceil((width * depth) / 32) * 4;
  const dib = Buffer.alloc(40 + stride * height);
  for (const [i, value] of [40, width, height, 1 | (depth << 16)].entries()) dib.writeInt32LE(value, i * 4);
  for (let i = 0; i < width * height; i++) {
    const at = 40 + (height - 1 - Math.floor(i / width)) * stride + ((i % width) * depth) / 8;
    dib.set([bytes[i * 4 + 2], bytes[i * 4 + 1], bytes[i * 4]], at);
  }
  return dib;
}

/** The amplitude of one tone in the samples. */
export function strengthOf(samples, hertz, sampleRate) {
  let [x, y] = [0, 0];
  for (const [i, sample] of samples.entries()) {
    x += sample * Math.cos((2 * Math.PI * hertz * i) / sampleRate);
    y += sample * Math.sin((2 * Math.PI * hertz * i) / sampleRate);
  }
  return (2 * Math.hypot(x, y)) / samples.length;
}

/** The guest plays `signal(seconds, side)`, from -1 to 1, until the result is called. */
export function playSignal(server, signal) {
  const start = performance.now();
  let played = 0;
  const timer = setInterval(() => {
    const due = Math.floor((performance.now() - start) * 44.1) - played;
    const sample = (_, i) => 32767 * signal((played + (i >> 1)) / 44100, i % 2);
    server.playSound(Int16Array.from({ length: due * 2 }, sample));
    played += due;
  }, 20).unref();
  return () => clearInterval(timer);
}

/** 440 Hz on the left and 880 Hz on the right, at half scale. */
export const playTones = (server) =>
  playSignal(server, (seconds, side) => Math.sin(2 * Math.PI * (side ? 880 : 440) * seconds) / 2);

/** The guest repaints one place with these pictures in turn, until the result is called and has resolved. */
export function playVideo(server, pictures, at) {
  let playing = true;
  const done = (async () => {
    for (let i = 0; playing; i++) {
      server.paint(pictures[i % pictures.length], at);
      await sleep(40, undefined, { ref: false });
    }
  })();
  return () => {
    playing = false;
    return done;
  };
}

/** For `addInitScript`: taps what goes to the speakers. */
export function tapSpeakers() {
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioDestinationNode) {
      const splitter = connect.call(this, new ChannelSplitterNode(this.context));
      window.taps = [0, 1].map((side) => connect.call(splitter, new AnalyserNode(this.context), side));
    }
    return connect.call(this, target, ...rest);
  };
}

/** The latest samples of the left and the right speaker. */
export const tappedSamples = (page) =>
  page.evaluate(() =>
    (window.taps ?? []).map((tap) => {
      const samples = new Float32Array(tap.fftSize);
      if (tap.context.state === 'running') tap.getFloatTimeDomainData(samples);
      return [...samples];
    }),
  );
