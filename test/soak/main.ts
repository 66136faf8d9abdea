import { mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, InvalidArgumentError } from 'commander';
import { launchGateway } from '../support/gateway.ts';
import { startServer } from '../support/server.ts';
import { SCREEN, Workload } from './load.ts';
import { judge } from './verdict.ts';

const WARM_UP_MS = 10_000;
/** Longer than the gateway waits for a server's goodbye, or keeps a batch of audit records. */
const SETTLE_MS = 3000;
const MAX_SAMPLES = 30;
/** glibc keeps freed pages for reuse, which would look like a leak in resident memory, and hide one. */
const THRIFTY_MALLOC = {
  MALLOC_ARENA_MAX: '1',
  MALLOC_MMAP_THRESHOLD_: '16384',
  MALLOC_TRIM_THRESHOLD_: '131072',
};
/** These are connected to and left again, while the others stay open. */
const CYCLING_MACHINES = 10;

const upTo = (most) => (text) => {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
};
const { minutes, consoles, cycles } = new Command('npm run soak --')
  .option('--minutes <number>', 'how long the consoles are active', upTo(1440), 30)
  .option('--consoles <number>', 'how many', upTo(100), 20)
  .option('--cycles <number>', 'connections to open and close', upTo(100_000), 1000)
  .parse()
  .opts();

const scratch = mkdtempSync(join(tmpdir(), 'vrdp-web-soak-'));
const probe = join(scratch, 'probe');
const started = [];

async function measure(when) {
  const census = await json(connect(probe));
  console.error(
    when,
    Object.entries(census)
      .map(([key, value]) => `${key}=${+value.toFixed(1)}`)
      .join(' '),
  );
  return census;
}

/** Does something `count` times, evenly over `ms`. Each turn goes to whichever of the `doers` is free. */
function spread(count, ms, doers) {
  const start = performance.now();
  let next = 0;
  return Promise.all(
    doers.map(async (act) => {
      for (let index = next++; index < count; index = next++) {
        await sleep(Math.max(0, start + ((index + 0.5) * ms) / count - performance.now()));
        await act(index);
      }
    }),
  );
}

async function soak() {
  while (started.length < consoles + CYCLING_MACHINES)
    started.push(await startServer({ monitors: [SCREEN] }));
  const servers = [...started];
  const NODE_OPTIONS = `--expose-gc --import ${new URL('probe.js', import.meta.url)}`;
  const targets = servers.map(({ port }) => `127.0.0.1:${port}`);
  const gateway = await launchGateway(targets, {
    env: { NODE_OPTIONS, SOAK_PROBE: probe, ...THRIFTY_MALLOC },
  });
  started.push(gateway);
  const machines = await (await gateway.fetch('/api/machines', { headers: { connection: 'close' } })).json();
  const loads = servers.map((server, index) => new Workload(gateway, machines[index].id, server, index));

  const [active, cycling] = [loads.slice(0, consoles), loads.slice(consoles)];
  const ms = minutes * 60_000;

  const rest = () => sleep(SETTLE_MS).then(() => measure('at rest:'));
  await Promise.all(loads.map((load) => load.work(WARM_UP_MS)));
  const before = await rest();

  const samples = Math.min(MAX_SAMPLES, minutes * 3);
  const underLoad = [];
  const sample = async (index) => underLoad.push(await measure(`under load, ${index + 1} of ${samples}:`));
  await Promise.all([
    ...active.map((load) => load.work(ms)),
    spread(
      cycles,
      ms,
      cycling.map((load) => () => load.cycle()),
    ),
    spread(samples, ms, [sample]),
  ]);
  const { table, grown } = judge({ before, underLoad, after: await rest() });

  const total = (key) => loads.reduce((sum, { done }) => sum + done[key], 0).toLocaleString('en');
  console.log(`${table}\n\n${consoles} consoles for ${minutes} min: ${total('changes')} screen changes,`);
  console.log(`${total('keys')} keys, ${total('visits')} visits and ${total('cycles')} cycles.`);
  const problems = [
    ...grown.map((label) => `${label}: not flat.`),
    ...loads.flatMap(({ mishaps }) => mishaps),
  ];
  if (problems.length > 0) throw new Error(problems.join('\n'));
}

try {
  await soak();
} catch (error) {
  console.error(error);
  process.exitCode = 1;
}
await Promise.all(started.map((each) => each.close()));
rmSync(scratch, { recursive: true });
// After an error, the other consoles' work would go on until its time is up.
process.exit();
