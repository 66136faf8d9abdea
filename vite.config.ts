import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Relative addresses let the page live under any path.
  base: './',
  build: {
    outDir: 'dist/web',
    // The content security policy allows no inlined scripts or fonts.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
  },
  worker: { format: 'es' },
  test: {
    include: ['test/{unit,interop}/**/*.test.ts'],
    execArgv: ['--import', './test/support/typescript-in-threads.js'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
  },
});
