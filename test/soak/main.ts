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

async function soak() {
  while (started.length < consoles) started.push(await startServer({ monitors: [SCREEN] }));
  const servers = [...started];
  const NODE_OPTIONS = `--expose-gc --import ${new URL('probe.js', import.meta.url)}`;
  const targets = servers.map(({ port }) => `127.0.0.1:${port}`);
  const gateway = await launchGateway(targets, { env: { NODE_OPTIONS, SOAK_PROBE: probe } });
  started.push(gateway);
  const machines = await (await gateway.fetch('/api/machines', { headers: { connection: 'close' } })).json();
  const loads = servers.map((server, index) => new Workload(gateway, machines[index].id, server, index));

  const onEach = (action) => Promise.all(loads.map(action));
  const restAfter = async (phase, action) => {
    await onEach(action);
    await sleep(SETTLE_MS);
    return measure(`after ${phase}:`);
  };
  const before = await restAfter('warming up', (load) => load.work(WARM_UP_MS));

  let cyclesLeft = cycles;
  const afterCycles = await restAfter(`${cycles} cycles`, async (load) => {
    while (cyclesLeft-- > 0) await load.cycle();
  });

  const underLoad = [];
  const sample = async () => {
    const count = Math.min(MAX_SAMPLES, minutes * 3);
    const start = performance.now();
    for (let index = 0; index < count; index++) {
      await sleep(Math.max(0, start + ((index + 0.5) * minutes * 60_000) / count - performance.now()));
      underLoad.push(await measure(`under load, ${index + 1} of ${count}:`));
    }
  };
  const [after] = await Promise.all([restAfter('the load', (load) => load.work(minutes * 60_000)), sample()]);

  const { table, grown } = judge({ before, afterCycles, underLoad, after });
  const total = (key) => loads.reduce((sum, { done }) => sum + done[key], 0).toLocaleString('en');
  console.log(`${table}\n\n${consoles} consoles for ${minutes} min: ${total('changes')} screen changes,`);
  console.log(`${total('keys')} keys, ${total('visits')} visits and ${total('cycles')} cycles.`);
  if (grown.length > 0) throw new Error(`Not flat: ${grown.join('; ')}.`);
}

try {
  await soak();
} catch (error) {
  console.error(error);
  process.exitCode = 1;
}
await Promise.all(started.map((each) => each.close()));
rmSync(scratch, { recursive: true });
// After a failure, the other consoles' work would go on until its time is up.
process.exit();
