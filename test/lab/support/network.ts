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

    /** Joins it to this computer alone by a cable. Resolves with its address, from the range for benchmarks. */
    async link() {
      const subnet = `198.${18 + ((number >> 14) & 1)}.${(number >> 6) & 255}`;
      const [here, there] = [1, 2].map((end) => `${subnet}.${((number & 63) << 2) + end}`);
      await ip(`link add ${name} type veth peer name eth0 netns ${name}`);
      await ip(`address add ${here}/30 dev ${name}`);
      await ip(`-n ${name} address add ${there}/30 dev eth0`);
      await ip(`link set ${name} up`);
      await ip(`-n ${name} link set eth0 up`);
      return there;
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
