// `npm run fuzz`: see "Fuzzing" in docs/development.md.
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Reach, startCoverage } from './coverage.ts';
import { startWatchdog } from './watchdog.js';

const { values: options, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    minutes: { type: 'string', default: '20' },
    seed: { type: 'string', default: String(Date.now() % 1e9) },
    folder: { type: 'string', default: join(tmpdir(), 'vrdp-web-fuzz') },
    replay: { type: 'string' },
  },
});

const coverage = await startCoverage();
const { seededRandom } = await import('../support/pictures.ts');
const { judge, parseInput, printInput } = await import('./judge.ts');
const { mutator, sizeOf } = await import('./mutate.ts');
const { closeTargets, targets } = await import('./targets/index.ts');

const TURN_MS = 200;
const MAX_ENDINGS = 100;
const PARSERS = {
  'protocol/rdp': /^protocol\/rdp\//,
  'protocol/rfb': /^protocol\/rfb\//,
  channels: /^protocol\/(clipboard|sound\/(.*channel|pcm)|touch|video|usb\/re(quests|plies))/,
  'picture decoder': /^protocol\/picture\/(decoder|format)/,
  'relay and recordings': /^protocol\/(relay|recording\/(format|outline))/,
  'serial console': /serial\/(history|link|reader|shared-port)/,
  'player and USB client': /recordings\/player|^protocol\/usb\/(client|control|open-device|.*-queue)/,
  'VBoxManage and SOAP': /vboxmanage\/(lists|machine-readable|snapshots|vm-info)|webservice\/soap/,
  'configuration files': /^gateway\/config\/(.*-file|load|schema|values|address|decode-text)/,
};

/** Processor time, which a busy machine does not stretch: a second, and more for each allowed byte. */
const allowedMs = (allowedBytes) => 1000 + allowedBytes / 100_000;
const cpuMs = () => Object.values(process.cpuUsage()).reduce((sum, micros) => sum + micros) / 1000;

const mutate = mutator(seededRandom(Number(options.seed)));
const watchdog = startWatchdog();
const faults = new Set();
let current;

function report(fault) {
  const kind = `${current.name}: ${fault.split('\n')[0].replaceAll(/\d+/g, 'N').slice(0, 60)}`;
  if (faults.has(kind)) return;
  faults.add(kind);
  const file = join(options.folder, `fault-${current.name}-${options.seed}-${faults.size}.txt`);
  writeFileSync(file, printInput(current.input));
  console.log(`${current.name}: ${fault.slice(0, 1000)}\n  npm run fuzz -- ${current.name} --replay ${file}`);
}

/** Returns how a harmless input ended, without the numbers, and nothing for a harmful one. */
async function attempt(name, input) {
  current = { name, input };
  watchdog.note(`${name}: ${printInput(input)}`);
  const start = cpuMs();
  const { fault, refusal = 'accepted', allowed } = await judge(targets[name], input);
  const ms = Math.round(cpuMs() - start);
  if (!fault && ms <= allowedMs(allowed)) return refusal.replaceAll(/\d+/g, '').slice(0, 80);
  report(fault ?? `Too much work\n${ms} ms for ${sizeOf(input)} bytes`);
  return undefined;
}

function keep(campaign, input) {
  campaign.corpus.push(input);
  appendFileSync(campaign.file, `${printInput(input)}\n`);
}

async function coverageOf(name, inputs) {
  for (const input of inputs) await attempt(name, input);
  return coverage.take();
}

/** Finds by halving which of the inputs have reached new code, and keeps those. */
async function keepPioneers(campaign, inputs, taken) {
  if (!campaign.reach.lacks(taken)) return;
  if (inputs.length === 1) keep(campaign, inputs[0]);
  const half = inputs.length >> 1;
  for (const part of half > 0 ? [inputs.slice(0, half), inputs.slice(half)] : []) {
    if (campaign.reach.lacks(taken))
      await keepPioneers(campaign, part, await coverageOf(campaign.name, part));
  }
  campaign.reach.add(taken);
}

/** Asking V8 for coverage costs as much as hundreds of runs, so it is asked once for a whole turn. */
async function takeTurn(campaign) {
  const [usual, novel] = [[], []];
  for (const end = performance.now() + TURN_MS; performance.now() < end; campaign.runs++) {
    const input = mutate(campaign.corpus);
    const ending = await attempt(campaign.name, input);
    if (ending === undefined) continue;
    // A new way of being refused shows new code at no cost.
    const isNew = !campaign.endings.has(ending) && campaign.endings.size < MAX_ENDINGS;
    (isNew ? novel : usual).push(input);
    if (isNew) campaign.endings.add(ending);
  }
  const taken = await coverage.take();
  for (const input of novel) keep(campaign, input);
  if (novel.length > 0) campaign.reach.add(await coverageOf(campaign.name, novel));
  await keepPioneers(campaign, usual, taken);
}

/** Goes on from the corpus that earlier runs have left. */
async function begin(name) {
  const file = join(options.folder, `corpus-${name}.txt`);
  const kept = existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1).map(parseInput) : [];
  const corpus = [...(await targets[name].seeds()), ...kept];
  const campaign = { name, file, corpus, runs: 0, ms: 0, reach: new Reach(), endings: new Set() };
  for (const input of corpus) campaign.endings.add(await attempt(name, input));
  campaign.reach.add(await coverage.take());
  return campaign;
}

async function fuzz() {
  const deadline = performance.now() + Number(options.minutes) * 60_000;
  const campaigns = [];
  for (const name of names.length > 0 ? names : Object.keys(targets)) {
    if (targets[name].unavailable) console.log(`Skipped: ${name}, which needs ../shared or Chromium`);
    else campaigns.push(await begin(name));
  }
  while (campaigns.length > 0 && performance.now() < deadline) {
    const campaign = campaigns.reduce((least, each) => (each.ms < least.ms ? each : least));
    const start = performance.now();
    await takeTurn(campaign);
    await new Promise(setImmediate);
    campaign.ms += performance.now() - start;
  }
  console.table(
    Object.fromEntries(campaigns.map(({ name, runs, corpus }) => [name, { runs, corpus: corpus.length }])),
  );
  for (const [part, files] of Object.entries(PARSERS)) {
    console.log(`${(100 * coverage.shareOf(files)).toFixed(1).padStart(5)}% of ${part}`);
  }
  const runs = campaigns.reduce((sum, campaign) => sum + campaign.runs, 0);
  console.log(
    `${runs} runs in ${options.minutes} minutes (${Math.round(cpuMs() / 1000)} s of processor time)`,
  );
}

const unknown = names.find((name) => !targets[name]);
if (unknown || (options.replay && names.length !== 1) || !(Number(options.minutes) > 0)) {
  console.error('Usage: npm run fuzz -- [TARGET...] [--minutes N] [--seed N] [--folder DIR] [--replay FILE]');
  console.error(`Targets: ${Object.keys(targets).join(', ')}`);
  process.exit(2);
}
mkdirSync(options.folder, { recursive: true });
process.on('uncaughtException', (error) => report(`Uncaught ${error?.stack}`));
try {
  await (options.replay ? attempt(names[0], parseInput(readFileSync(options.replay, 'utf8'))) : fuzz());
} finally {
  await closeTargets();
}
console.log(`Faults: ${faults.size}. Seed: ${options.seed}.`);
process.exit(faults.size > 0 ? 1 : 0);
