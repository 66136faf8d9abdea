import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { chromium } from '@playwright/test';
import { chromiumOptions } from '../support/browser.ts';
import { Studio } from './artwork/studio.ts';
import { Guests } from './guest/guests.ts';
import { DEFAULTS, readParameters } from './parameters.ts';
import { guacamole } from './products/guacamole.ts';
import { vrdpWeb } from './products/vrdp-web.ts';
import { type Results, table } from './report.ts';
import { SCENES } from './scenes/index.ts';
import type { Scene } from './scenes/scene.ts';
import { Stage } from './stage.ts';

const namesIn = (group: string) =>
  SCENES.filter((scene) => scene.group === group)
    .map(({ name }) => name)
    .join(', ');

const USAGE = `Usage: npm run bench -- [options]

  --runs N           Print the medians of N runs (default: 3)
  --only NAME,...    Run only these scenes or groups
                       compare: ${namesIn('compare')}
                       limits: ${namesIn('limits')}
  --guacd HOST:PORT  Run Guacamole too, as it comes and lossless; its guacd must be on this machine
  --simulated        Use the simulated server even where the lab is installed
  --set NAME=VALUE   Change a parameter; may be repeated. The defaults:
${Object.entries(DEFAULTS)
  .map(([name, value]) => `                       ${name}=${value}`)
  .join('\n')}`;

function chooseScenes(only?: string): Scene[] {
  const names = only?.split(',') ?? ['compare', 'limits'];
  const isCalled = (scene: Scene, name: string) => scene.name === name || scene.group === name;
  const unknown = names.find((name) => !SCENES.some((scene) => isCalled(scene, name)));
  if (unknown !== undefined) throw new Error(`No scene is called "${unknown}". See --help.`);
  return SCENES.filter((scene) => names.some((name) => isCalled(scene, name)));
}

function readAddress(text: string) {
  const [, host, port] = /^\[?(.+?)\]?:(\d+)$/.exec(text) ?? [];
  if (!host) throw new Error('--guacd takes HOST:PORT, such as 127.0.0.1:4822.');
  return { host, port: Number(port) };
}

async function main(): Promise<void> {
  const { values: options } = parseArgs({
    options: {
      runs: { type: 'string', default: '3' },
      only: { type: 'string' },
      guacd: { type: 'string' },
      set: { type: 'string', multiple: true, default: [] },
      simulated: { type: 'boolean', default: false },
      help: { type: 'boolean' },
    },
  });
  if (options.help) return console.log(USAGE);
  if (!/^[1-9]\d*$/.test(options.runs)) throw new Error('--runs takes a whole number from 1.');
  const scenes = chooseScenes(options.only);
  const parameters = readParameters(options.set);
  const guacd = options.guacd && readAddress(options.guacd);
  const products = [vrdpWeb];
  if (guacd)
    for (const lossless of [false, true]) products.push(await guacamole(guacd, parameters, lossless));
  const results: Results[] = products.map(() => []);
  const guests = new Guests(options.simulated);

  const browser = await chromium.launch(chromiumOptions);
  console.log(`Server: ${guests.inLab ? "the lab's VirtualBox, in the scenes that can have it" : 'simulated'}
Hardware: ${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, load ${loadavg()[0].toFixed(1)} at the start
Software: ${process.platform}, Node ${process.versions.node}, headless Chromium ${browser.version()} without a GPU
Parameters: ${options.set.join(', ') || 'default'}; medians of ${options.runs} runs\n`);

  const studio = new Studio(browser, parameters);
  for (const scene of scenes) {
    // The products take turns, so that a busy spell of the machine falls on both.
    for (let run = 1; run <= Number(options.runs); run++) {
      for (const [index, product] of products.slice(0, scene.oursOnly ? 1 : undefined).entries()) {
        console.error(`${scene.name}, run ${run}, ${product.name}`);
        const stage = new Stage(browser, studio, guests, product);
        try {
          results[index].push(...(await Promise.race([scene.run(stage), stage.overdue()])));
        } catch (error) {
          console.log(`FAILED: ${scene.name} on ${product.name}: ${error.message}\n`);
          process.exitCode = 1;
        }
        await stage.clear();
        if (!browser.isConnected()) throw new Error('The browser has ended.');
      }
    }
    await guests.close();
  }
  await browser.close();
  console.log(
    table(
      products.map(({ name }) => name),
      results,
    ),
  );
}

await main().catch((error) => {
  console.error(error.message);
  process.exit(2);
});
