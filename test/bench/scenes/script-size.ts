import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import { atMost, figure, type Scene } from './scene.ts';

const ALLOWED_KILOBYTES = 100;

const fromRoot = (path: string) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const gzippedKilobytes = (files) =>
  files.reduce((sum, file) => sum + gzipSync(file.code ?? file.source).length, 0) / 1000;

/** Bundles the element without the application, in memory. */
export const scriptSize: Scene = {
  name: 'script-size',
  group: 'limits',
  oursOnly: true,
  async run() {
    const { output } = await build({
      root: fromRoot(''),
      logLevel: 'silent',
      build: {
        write: false,
        rollupOptions: {
          input: fromRoot('web/console/index.ts'),
          preserveEntrySignatures: 'allow-extension',
        },
      },
    });
    const eager = new Set(output.filter(({ isEntry }) => isEntry));
    for (const { imports } of eager) {
      for (const file of output) if (imports.includes(file.fileName)) eager.add(file);
    }
    // Workers are among the assets. Counting them all errs on the safe side: only some start at once.
    const atOnce = output.filter((file) => eager.has(file) || file.type === 'asset');
    return [
      figure(
        "The console's script and workers, gzipped",
        gzippedKilobytes(atOnce),
        'kB',
        atMost(ALLOWED_KILOBYTES),
      ),
      figure('The same, with all that loads on demand', gzippedKilobytes(output), 'kB'),
    ];
  },
};
