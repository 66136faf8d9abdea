import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { atMost, figure, type Scene } from './scene.ts';

const ALLOWED_KILOBYTES = 100;

/** The element as embedders get it: one file, with its workers and keyboard layouts. */
export const scriptSize: Scene = {
  name: 'script-size',
  group: 'limits',
  oursOnly: true,
  async run() {
    const script = readFileSync(new URL('../../../dist/web/embed/vrdp-console.js', import.meta.url));
    return [
      figure(
        "The console's script, gzipped",
        gzipSync(script).length / 1000,
        'kB',
        atMost(ALLOWED_KILOBYTES),
      ),
    ];
  },
};
