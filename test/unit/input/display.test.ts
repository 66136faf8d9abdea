import { expect, it, vi } from 'vitest';
import { viewFeature } from '../../../gateway/channels/view/feature.ts';
import { REQUEST_INTERVAL_MS } from '../../../gateway/channels/view/size-requests.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import { asleepMessage, resizeFailedMessage, resizeMessage } from '../../../protocol/view/messages.ts';
import { rig, useFakeClock } from './rig.ts';

useFakeClock();

it('of the sizes that wait, only the last is asked of the guest', async () => {
  const requestSize = vi.fn(async () => {});
  const { join } = rig(viewFeature, { requestSize });
  const viewer = join();
  for (const width of [800, 900, 1000]) viewer.says(resizeMessage, { width, height: 600 });
  join(['view']).says(resizeMessage, { width: 1100, height: 600 });
  await vi.advanceTimersByTimeAsync(3 * REQUEST_INTERVAL_MS);
  expect(requestSize.mock.calls.map(([{ width }]) => width)).toEqual([800, 1000]);
});

it('a size that cannot be asked for is explained', async () => {
  const failure = { code: 'unavailable', message: 'The VM is paused.', nextStep: 'Resume it.' };
  const viewer = rig(viewFeature, { requestSize: () => Promise.reject(new FailureError(failure)) }).join();
  for (const width of [0, 65_535, 800]) viewer.says(resizeMessage, { width, height: 600 });
  await vi.advanceTimersByTimeAsync(0);
  const range = 'No guest takes that size. Ask for a size from 640x480 to 7680x4320.';
  const reasons = viewer.got(resizeFailedMessage).map(({ reason }) => reason);
  expect(reasons).toEqual([range, range, 'The VM is paused. Resume it.']);
});

it('a display is asleep once it has stayed black, and one lit pixel is enough to deny it', () => {
  const { screen, join } = rig(viewFeature, {});
  screen.sink.resized(new Framebuffer({ width: 64, height: 64 }));
  const corner = { x: 63, y: 63, width: 1, height: 1 };
  const showFor = (ms, shade) => {
    screen.framebuffer.fill(corner, rgb(0, 0, shade));
    screen.damaged(corner);
    vi.advanceTimersByTime(ms);
  };
  const viewer = join();
  for (let blinks = 0; blinks < 20; blinks++) showFor(500, blinks % 2);
  expect(viewer.got(asleepMessage)).toEqual([]);

  showFor(4000, 0);
  expect(join().got(asleepMessage)).toEqual([{ asleep: true }]);
  showFor(0, 1);
  expect(viewer.got(asleepMessage)).toEqual([{ asleep: true }, { asleep: false }]);
});
