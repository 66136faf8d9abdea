import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { advance, DAY_MS, expiryAt, hasExpired } from '../../../gateway/store/clock.ts';
import { Kind } from '../../../protocol/recording/format.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog } from '../../support/people.ts';
import { copyReleasedData, released } from '../../support/released-data.ts';
import { fileOf } from '../../support/screen-recordings.ts';

const day = (n) => (20_000 + n) * DAY_MS;
const days = (from, to) => Array.from({ length: to - from + 1 }, (_, n) => from + n);

it.each([
  ['time passes', days(1, 31), 0, true],
  ['time passes, but not enough', days(1, 29), 0, false],
  ['the gateway is off at weekends', [4, 7, 11, 14, 18, 21, 25, 28, 31], 0, true],
  ['the clock jumps ahead', days(400, 410), 0, false],
  ['the clock jumps ahead, and is put right', [400, 401, ...days(2, 29)], 0, false],
  ['it is put right, and time passes', [400, 401, ...days(2, 31)], 0, true],
  ['the gateway was really off, and runs on', days(60, 76), 0, true],
  [
    'it is stamped by a clock that is behind, and then put right',
    [-9000, -8999, ...days(2, 25)],
    -9000,
    false,
  ],
  ['the same, and time passes', [-9000, -8999, ...days(2, 35)], -9000, true],
  ['the clock was behind since, and time passes', [-9000, ...days(1, 31)], 0, true],
])('keeps a thing for 30 days when %s', (_, readings, stampedOn, expired) => {
  const first = { seenAt: day(0), aheadMs: 0, behindFrom: 0, behindTo: 0, behindAt: 0 };
  const last = readings.map(day).reduce((reading, now) => advance(reading, now), first);
  expect(hasExpired(day(stampedOn), expiryAt(last, 30))).toBe(expired);
});

it('deletes nothing when it starts 400 days ahead, however often, and says why', async () => {
  const dataDir = copyReleasedData();
  const folder = join(dataDir, 'recordings');
  mkdirSync(folder);
  for (const [name, age] of [
    ['new', 1],
    ['old', 31],
  ]) {
    const about = { startedAt: Date.now() - age * DAY_MS, machine: { id: 'web', name: 'web' } };
    const frames = [{ kind: Kind.keyFrame, at: 0, body: new Uint8Array(9) }];
    writeFileSync(join(folder, `${name}.vrdprec`), fileOf(frames, 1000, about));
  }
  vi.setSystemTime(Date.now() + 400 * DAY_MS);
  for (let start = 0; start < 3; start++) {
    const gateway = await runGateway({ ...released.config, dataDir });
    await expect.poll(() => readdirSync(folder)).toEqual(['new.vrdprec']);
    await expect.poll(() => auditLog(gateway, { action: 'clock.jumped' })).toHaveLength(1);
    expect(await auditLog(gateway, { until: released.writtenAt })).toHaveLength(released.auditEntries);
    await gateway.close();
  }
});
