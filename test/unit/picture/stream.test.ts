import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { natives } from '../../../gateway/channels/picture/natives.ts';
import { PictureStream } from '../../../gateway/channels/picture/picture-stream.ts';
import { References } from '../../../gateway/channels/picture/references.ts';
import { IndexedEncoder } from '../../../protocol/picture/format/indexed.ts';
import { frameMessage } from '../../../protocol/picture/messages.ts';
import { Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import { intersect, isEmpty } from '../../../protocol/screen/geometry.ts';
import { FrameSink } from '../../support/picture-viewer.ts';
import {
  desktopPicture,
  drawn,
  photoPicture,
  seededRandom,
  textPicture,
  wrongPixels,
} from '../../support/pictures.ts';

const SIZES = [
  { width: 320, height: 256 },
  { width: 301, height: 187 },
  { width: 33, height: 5 },
];
const noise = seededRandom(1);
const SOURCES = [
  textPicture(SIZES[0], 1),
  photoPicture(SIZES[0], 2),
  photoPicture(SIZES[0], 3),
  desktopPicture(SIZES[0], 4),
  drawn(SIZES[0], () => rgb(noise(256), noise(256), noise(256))),
  drawn(SIZES[0], (x, y) => (x % 3 ? rgb(0, 0, 0) : rgb(x & 255, y, noise(256)))),
  drawn(SIZES[0], () => rgb(200, 10, 10)),
];

/** A stream with its encoder in the same thread, and time that moves only when told to. */
class Rig {
  screen = new Framebuffer(SIZES[0]);
  references = new References();
  forgotten = [];
  stream = new PictureStream(this.screen, (reference) => this.forgotten.push(reference));
  watchers = [];
  now = 0;
  job = undefined;
  stepsRun = 0;
  // Never cleared, as in the gateway: what lies outside the damage is stale.
  memory = new Int32Array(320 * 256).fill(rgb(1, 2, 3)).buffer;

  join(quality = 'auto', budget = Number.POSITIVE_INFINITY) {
    const sink = new FrameSink();
    const show = (message) => sink.take(frameMessage.decode(message), message.length);
    const watcher = Object.assign(sink, { ready: true, quality, budget, show });
    this.watchers.push(watcher);
    this.stream.add(watcher);
    return watcher;
  }

  paint(source, from, to = from) {
    const rect = intersect({ ...from, x: to.x, y: to.y }, this.screen.bounds);
    const part = intersect({ ...rect, x: from.x + rect.x - to.x, y: from.y + rect.y - to.y }, source.bounds);
    if (isEmpty(part)) return;
    this.screen.draw(source, part, rect);
    this.stream.damaged({ ...part, x: rect.x, y: rect.y }, this.now);
  }

  /** Starts a job, or finishes the running one, so that anything can happen in between. */
  step() {
    if (this.job) {
      this.stepsRun += this.job.steps.length;
      this.stream.finish(this.references.run(this.job));
      this.job = undefined;
      return;
    }
    for (const reference of this.forgotten.splice(0)) this.references.forget(reference);
    this.job = structuredClone(
      this.stream.prepare(
        () => this.screen,
        this.now,
        () => this.memory,
      ),
    );
  }

  frame() {
    do this.step();
    while (this.job);
  }

  settle() {
    for (const watcher of this.watchers) watcher.ready = true;
    if (this.job) this.step();
    for (let turns = 0; this.stream.dueAt < Number.POSITIVE_INFINITY; turns++) {
      expect(turns).toBeLessThan(200);
      this.now = Math.max(this.now, this.stream.dueAt);
      this.frame();
    }
  }
}

const rect = fc.oneof(
  fc.record({
    x: fc.nat(300),
    y: fc.nat(240),
    width: fc.integer({ min: 1, max: 320 }),
    height: fc.integer({ min: 1, max: 256 }),
  }),
  fc.constant({ x: 0, y: 0, width: 320, height: 256 }),
);
const offset = fc.oneof(fc.constant(0), fc.integer({ min: -70, max: 70 }));
const action = (name, weight, fields = {}) => ({
  weight,
  arbitrary: fc.record({ name: fc.constant(name), ...fields }),
});
const actions = fc.array(
  fc.oneof(
    action('paint', 8, { source: fc.nat(SOURCES.length - 1), rect }),
    action('move', 6, { rect, dx: offset, dy: offset }),
    action('tear', 6, { rect, seed: fc.nat(), up: fc.boolean() }),
    action('step', 6),
    action('frame', 12),
    action('wait', 2, { ms: fc.nat(500) }),
    action('join', 2, { quality: fc.constantFrom('auto', 'exact'), budget: fc.constantFrom(Infinity, 8192) }),
    action('toggleReady', 4, { who: fc.nat() }),
    action('toggleQuality', 1, { who: fc.nat() }),
    action('rewatch', 1, { who: fc.nat() }),
    action('leave', 1, { who: fc.nat() }),
    action('resize', 1, { size: fc.constantFrom(SIZES[0], ...SIZES) }),
  ),
  { minLength: 20, maxLength: 60, size: 'max' },
);

/** Scrolls `page` in a window as VirtualBox shows it: further on in each tile than in the one above. */
function tear(rig, page, window, seed, way) {
  const random = seededRandom(seed);
  for (let x = 0; x < rig.screen.width; x += 128) {
    for (let y = 0, by = 4 + random(8); y < rig.screen.height; y += 83, by += random(5)) {
      const tile = intersect({ x, y, width: 128, height: 83 }, window);
      if (!isEmpty(tile)) rig.paint(page, { ...tile, y: tile.y + way * by }, tile);
    }
  }
}

function perform(rig, { name, who = 0, ...values }) {
  const watcher = rig.watchers[who % rig.watchers.length];
  const { rect, dx, dy } = values;
  ({
    paint: () => rig.paint(SOURCES[values.source], rect),
    move: () => rig.paint(rig.screen.crop(), rect, { x: rect.x + dx, y: rect.y + dy }),
    tear: () => tear(rig, rig.screen.crop(), rect, values.seed, values.up ? 1 : -1),
    step: () => rig.step(),
    frame: () => rig.frame(),
    wait: () => Object.assign(rig, { now: rig.now + values.ms }),
    join: () => rig.join(values.quality, values.budget),
    toggleReady: () => Object.assign(watcher, { ready: !watcher.ready }),
    toggleQuality: () => Object.assign(watcher, { quality: watcher.quality === 'auto' ? 'exact' : 'auto' }),
    rewatch() {
      rig.stream.remove(watcher);
      rig.stream.add(watcher);
    },
    leave: () => rig.watchers.length > 1 && rig.stream.remove(rig.watchers.pop()),
    resize() {
      rig.screen = new Framebuffer(values.size);
      rig.stream.resized(rig.screen.bounds, this.now);
    },
  })[name]();
}

describe('a picture stream', () => {
  it('ends in the exact picture for everyone, after any updates, acknowledgements and joins', () => {
    fc.assert(
      fc.property(actions, (sequence) => {
        const rig = new Rig();
        rig.join();
        for (const each of sequence) perform(rig, each);
        rig.settle();
        for (const watcher of rig.watchers) {
          expect(wrongPixels(watcher.picture, rig.screen)).toBe(0);
          expect(watcher.frames.at(-1).exact).toBe(true);
        }
      }),
      { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 60) },
    );
  });

  it('encodes text once for viewers on unlike links, and a photograph for each', () => {
    const rig = new Rig();
    const [fast, slow] = [rig.join(), rig.join('auto', 8192)];
    const update = (picture) => {
      rig.paint(picture, rig.screen.bounds);
      rig.stepsRun = 0;
      rig.frame();
      return rig.stepsRun;
    };
    expect([1, 2].map((seed) => update(textPicture(rig.screen, seed)))).toEqual([1, 1]);
    expect(update(photoPicture(rig.screen, 1))).toBe(2);
    expect([fast, slow].map(({ frames }) => frames.at(-1).exact)).toEqual([true, false]);
    rig.settle();
    expect([fast, slow].map(({ picture }) => wrongPixels(picture, rig.screen))).toEqual([0, 0]);
  });

  it('encodes once for viewers who are in step, and again once a straggler has caught up', () => {
    const rig = new Rig();
    const [straggler, ...others] = [rig.join(), rig.join(), rig.join()];
    const update = (seed) => {
      rig.paint(textPicture(rig.screen, seed), rig.screen.bounds);
      rig.stepsRun = 0;
      rig.frame();
      return rig.stepsRun;
    };
    expect(update(1)).toBe(1);

    straggler.ready = false;
    expect([update(2), update(3)]).toEqual([1, 1]);
    straggler.ready = true;
    expect([update(4), update(5)]).toEqual([2, 1]);
    expect(straggler.frames).toHaveLength(3);
    expect(others.map((watcher) => watcher.frames.length)).toEqual([5, 5]);
    expect(wrongPixels(straggler.picture, rig.screen)).toBe(0);
  });

  it.each([1, -1])(
    'sends little more than the new rows of a scroll that is torn, beside what stands still',
    (way) => {
      const page = textPicture({ width: 320, height: 400 }, 5);
      const window = { x: 21, y: 27, width: 270, height: 200 };
      const rig = new Rig();
      const watcher = rig.join();
      rig.paint(SOURCES[0], rig.screen.bounds);
      rig.paint(page, window);
      rig.settle();
      const shown = rig.screen.crop();
      tear(rig, page, window, 3, way);
      // The server reports whole rows.
      rig.stream.damaged(rig.screen.bounds, rig.now);
      const sent = vi.spyOn(IndexedEncoder.prototype, 'encode');
      onTestFinished(() => sent.mockRestore());
      rig.frame();

      expect(wrongPixels(watcher.picture, rig.screen)).toBe(0);
      expect(wrongPixels(shown, rig.screen)).toBeGreaterThan(window.width * 100);
      // No tile has scrolled by more than 19 rows.
      const pixels = sent.mock.calls.reduce((sum, [, rect]) => sum + rect.width * rect.height, 0);
      expect(pixels).toBeLessThan(window.width * 28);
    },
  );

  it('compares pictures that lie anywhere in their memory', () => {
    const size = { width: 4, height: 1 };
    const memory = Int32Array.of(9, 9, 1, 2, 3, 4, 1, 2, 3, 5).buffer;
    const same = natives.compare(new Framebuffer(size, memory, 8), new Framebuffer(size, memory, 24));
    expect([same(0, 3, 0), same(0, 4, 0), same(1, 3, 1)]).toEqual([true, false, false]);
  });

  /** The bytes of the frame that follows a change, once `before` is on the screen. */
  function costOf(before, change) {
    const rig = new Rig();
    const watcher = rig.join();
    rig.paint(before, before.bounds);
    rig.settle();
    const whole = watcher.bytes;
    change(rig, watcher);
    watcher.bytes = 0;
    rig.frame();
    expect(wrongPixels(watcher.picture, rig.screen)).toBe(0);
    return watcher.bytes / whole;
  }

  it('sends nothing for pixels that were only repainted', () => {
    expect(costOf(SOURCES[3], (rig) => rig.paint(SOURCES[3], rig.screen.bounds))).toBe(0);
  });

  it.each([
    [0, -16],
    [0, 37],
    [4, 2],
    [-53, 0],
    [-1, -1],
    [61, -45],
  ])('sends a move by %i,%i as a copy', (x, y) => {
    for (const source of [SOURCES[0], SOURCES[1]]) {
      expect(costOf(source, (rig) => rig.paint(source, source.bounds, { x, y }))).toBeLessThan(0.05);
    }
  });

  it('remembers content that was covered', () => {
    const cost = costOf(SOURCES[1], (rig) => {
      rig.paint(SOURCES[0], rig.screen.bounds);
      rig.frame();
      rig.paint(SOURCES[1], rig.screen.bounds);
    });
    expect(cost).toBeLessThan(0.01);
  });

  function playVideo(picture, quality, budget) {
    const rig = new Rig();
    const watcher = rig.join(quality, budget);
    for (let seed = 0; seed < 3; seed++) {
      rig.paint(picture(rig.screen, seed), rig.screen.bounds);
      rig.frame();
      rig.now += 30;
    }
    return watcher.frames.map((frame) => frame.exact);
  }

  it('is lossy for a photograph only once it moves, or on a starved link', () => {
    expect(playVideo(photoPicture, 'auto')).toEqual([true, false, false]);
    expect(playVideo(photoPicture, 'auto', 8192)).toEqual([false, false, false]);
  });

  it('is never lossy for text, nor for a viewer who asked for exact', () => {
    expect(playVideo(textPicture, 'auto', 8192)).toEqual([true, true, true]);
    expect(playVideo(photoPicture, 'exact', 8192)).toEqual([true, true, true]);
  });
});
