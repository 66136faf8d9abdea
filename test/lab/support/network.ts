import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { freePort } from '../../support/ports.ts';

const FORWARD = fileURLToPath(new URL('./forward.js', import.meta.url));

const ip = async (line) => (await promisify(execFile)('ip', line.split(' '))).stdout;

/** A network namespace that has only loopback, for whatever may listen beyond it. */
export async function startNetwork() {
  const number = await freePort();
  const name = `vrdp-${number}`;
  const prefix = ['ip', 'netns', 'exec', name];
  const endings = [() => ip(`netns delete ${name}`)];
  await ip(`netns add ${name}`);
  await ip(`-n ${name} link set lo up`);

  return {
    prefix,

    /** The TCP addresses on which anything listens there. */
    async listeners() {
      const table = await ip(`netns exec ${name} ss --no-header --listening --tcp --numeric`);
      return [...table.matchAll(/^(?:\S+ +){3}(\S+)/gm)].map(([, address]) => address).sort();
    },

    name,

    /**
     * Joins it to another by a cable, and resolves with its address there, from the range for benchmarks.
     * Never to this computer, where a new address makes every Chromium drop its requests.
     */
    async link(other) {
      await ip(`-n ${name} link add eth0 type veth peer name eth0 netns ${other.name}`);
      for (const [index, end] of [name, other.name].entries()) {
        await ip(`-n ${end} address add 198.18.0.${index + 1}/30 dev eth0`);
        await ip(`-n ${end} link set eth0 up`);
      }
      return '198.18.0.1';
    },

    /** Makes a port of its loopback answer on ours too, or on another network's, as `ssh -L` does. */
    async tunnel(port, to = { prefix: [] }) {
      const path = join(tmpdir(), `${name}-${port}`);
      const ends = [
        [...prefix, process.execPath, FORWARD, path, `${port}`],
        [...to.prefix, process.execPath, FORWARD, `${port}`, path],
      ].map(([program, ...args]) => spawn(program, args));
      endings.push(() => rmSync(path, { force: true }), ...ends.map((end) => () => end.kill()));
      await Promise.all(ends.map((end) => once(end.stdout, 'data')));
    },

    async close() {
      for (const end of endings.reverse()) await end();
    },
  };
}
