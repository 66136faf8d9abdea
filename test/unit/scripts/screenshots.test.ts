import { expect, it, vi } from 'vitest';
import { Limiter } from '../../../gateway/base/scheduling.ts';
import { askVirtualBox } from '../../../gateway/services/scripts/screenshots.ts';

it('gives all who wait one screenshot, taken after they asked', async () => {
  const finish = [];
  const screenshot = vi.fn(() => new Promise((resolve) => finish.push(resolve)));
  const host = { screenshots: new Limiter(2), backend: { display: { screenshot } } };
  const vm = { host, tasks: [], info: { state: 'running', monitors: 1 } };

  const first = askVirtualBox(vm, 1);
  await expect.poll(() => finish).toHaveLength(1);
  const later = Array.from({ length: 50 }, () => askVirtualBox(vm, 1));
  await expect(askVirtualBox(vm, 2)).rejects.toThrow('monitor');
  finish[0]('old');
  await expect.poll(() => finish).toHaveLength(2);
  finish[1]('new');
  expect([await first, ...new Set(await Promise.all(later))]).toEqual(['old', 'new']);
  expect(screenshot).toHaveBeenCalledTimes(2);
});
