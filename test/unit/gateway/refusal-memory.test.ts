import { expect, it, onTestFinished, vi } from 'vitest';
import { COUNTED_BY_RDP } from '../../../gateway/sources/rdp/failures.ts';
import { REFUSAL_MEMORY_MS, RefusalMemory } from '../../../gateway/sources/refusal-memory.ts';
import { credentialsRefused } from '../../../protocol/failures/sources.ts';

it('tries a refused stored password again only after a while, and any other at once', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const connect = vi.fn(() => Promise.reject(credentialsRefused.error({ status: '0xc000006d' })));
  const memory = new RefusalMemory({ connect }, COUNTED_BY_RDP);
  const attemptsAfter = async (password, credentialsStored) => {
    await expect(memory.connect({ credentials: { password }, credentialsStored })).rejects.toThrow();
    return connect.mock.calls.length;
  };

  expect(await attemptsAfter('old', true)).toBe(1);
  expect(await attemptsAfter('old', true)).toBe(1);
  expect(await attemptsAfter('old', false)).toBe(2);
  expect(await attemptsAfter('old', true)).toBe(2);
  vi.advanceTimersByTime(REFUSAL_MEMORY_MS);
  expect(await attemptsAfter('old', true)).toBe(3);
  expect(await attemptsAfter('new', true)).toBe(4);
});
