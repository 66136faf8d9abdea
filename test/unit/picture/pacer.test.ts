import { describe, expect, it } from 'vitest';
import { Pacer } from '../../../gateway/channels/picture/pacer.ts';

/** Offers a frame every 10 ms for 20 s to a link that carries one byte after another. */
function saturate({ bytesPerMs, roundTripMs, frameBytes, busyMs = 0 }) {
  const pacer = new Pacer({ roundTripMs });
  const acknowledgements = [];
  const waits = [];
  let linkFreeAt = 0;
  for (let now = 0; now < 20_000; now++) {
    while (acknowledgements[0] <= now) pacer.shown(busyMs, acknowledgements.shift());
    if (now % 10 !== 0 || !pacer.ready) continue;
    waits.push(Math.max(0, linkFreeAt - now));
    linkFreeAt = Math.max(now, linkFreeAt) + frameBytes / bytesPerMs;
    acknowledgements.push(linkFreeAt + roundTripMs + busyMs);
    pacer.sent(frameBytes, now);
  }
  return {
    pacer,
    longestLateWait: Math.max(...waits.slice(20)),
    used: (waits.length * frameBytes) / bytesPerMs / 20_000,
  };
}

describe('a pacer', () => {
  it.each([
    [625, 80, 20_000],
    [625, 80, 4000],
    [125, 40, 6000],
    [60, 150, 2000],
  ])(
    'fills a link of %i bytes/ms and %i ms with frames of %i bytes, and lets no queue grow',
    (bytesPerMs, roundTripMs, frameBytes) => {
      const { longestLateWait, used } = saturate({ bytesPerMs, roundTripMs, frameBytes });
      expect(longestLateWait).toBeLessThan(60);
      expect(used).toBeGreaterThan(0.4);
    },
  );

  it('sets a budget for a slow link, but not for a slow computer', () => {
    const video = { roundTripMs: 2, frameBytes: 80_000 };
    expect(saturate({ ...video, bytesPerMs: 625 }).pacer.budget).toBe(65_536);
    expect(saturate({ ...video, bytesPerMs: 100_000, busyMs: 200 }).pacer.budget).toBe(
      Number.POSITIVE_INFINITY,
    );
  });

  it('stops for a viewer who acknowledges nothing', () => {
    const pacer = new Pacer({ roundTripMs: 1 });
    pacer.sent(10, 0);
    expect(pacer.ready).toBe(true);
    pacer.sent(10, 1);
    expect(pacer.ready).toBe(false);
  });
});
