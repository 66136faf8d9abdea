import { gzipSync } from 'node:zlib';
import { defineConfig, type Plugin } from 'vitest/config';
import { embeddedBundles } from './web/embed/bundles.ts';

/** Puts a gzipped twin beside each script and style sheet, which the gateway serves as it is. */
const precompress: Plugin = {
  name: 'precompress',
  generateBundle: {
    order: 'post',
    handler(_options, bundle) {
      for (const file of Object.values(bundle).filter(({ fileName }) => /\.(js|css)$/.test(fileName))) {
        const source = gzipSync(file.type === 'chunk' ? file.code : file.source, { level: 9 });
        this.emitFile({ type: 'asset', fileName: `${file.fileName}.gz`, source });
      }
    },
  },
};

export default defineConfig({
  // Relative addresses let the page live under any path.
  base: './',
  plugins: [precompress, embeddedBundles(precompress)],
  build: {
    outDir: 'dist/web',
    // The content security policy allows no inlined scripts or fonts.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
  },
  worker: { format: 'es' },
  test: {
    include: ['test/{unit,fuzz,interop}/**/*.test.ts'],
    execArgv: ['--import', './test/support/typescript-in-threads.js'],
    // Tests spend much of their time waiting for other processes.
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
  },
});
