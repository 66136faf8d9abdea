import { afterAll, expect, it } from 'vitest';
import { seededRandom } from '../support/pictures.ts';
import { judge, printInput } from './judge.ts';
import { mutator } from './mutate.ts';
import { closeTargets, targets } from './targets/index.ts';
import { startWatchdog } from './watchdog.js';

const watchdog = startWatchdog();
afterAll(() => Promise.all([watchdog.stop(), closeTargets()]));

it.for(Object.keys(targets))('%s meets damaged input with a typed error at worst', async (name, { skip }) => {
  const target = targets[name];
  if (target.unavailable) skip();
  const mutate = mutator(seededRandom(1));
  const seeds = await target.seeds();
  // A seed that is refused would leave most of its parser untried.
  for (const seed of seeds) expect(await judge(target, seed)).toEqual({ allowed: expect.any(Number) });

  for (let run = 0; run < (target.seededRuns ?? 300); run++) {
    const input = mutate(seeds);
    watchdog.note(`${name}, run ${run}`);
    const { fault } = await judge(target, input);
    if (fault)
      expect.fail(`${fault}\nInput, for npm run fuzz -- ${name} --replay FILE:\n${printInput(input)}`);
  }
});

it.each([
  ['an untyped error', () => null.length, /TypeError/],
  ['memory sized by a claim', ([claim]) => new Uint8Array(claim.readUInt32LE()), /Too much memory/],
])('the judge notices %s', async (_, run, fault) => {
  expect((await judge({ run }, [Buffer.of(0, 0, 0, 0x40)])).fault).toMatch(fault);
});
