import { defineConfig } from 'vite';

/** Each gets a file of its own: parsing one takes several times its size, which the process then keeps. */
const LARGE_LIBRARIES = [
  'pino',
  'ajv',
  'fast-json-stringify',
  'fastify',
  'glob',
  'prom-client',
  'kysely',
  'yaml',
];

/** Loaded as two thousand files, the gateway and its libraries take twice as long, and 15 MB more. */
export default defineConfig({
  ssr: {
    noExternal: true,
    // These have a binary for each platform.
    external: ['libsql', 'libsql/promise', '@node-rs/argon2', 'usb'],
  },
  build: {
    ssr: true,
    outDir: 'dist/gateway',
    target: 'node20',
    license: { fileName: 'LICENSES.md' },
    rolldownOptions: {
      input: {
        main: 'gateway/main.ts',
        client: 'gateway/client/index.ts',
        'encoder-thread-main': 'gateway/channels/picture/encoder-thread-main.ts',
        'shrink-worker': 'gateway/virtualbox/vboxmanage/shrink-worker.ts',
        // For the soak run to count them.
        lifetime: 'protocol/events/lifetime.ts',
      },
      output: {
        // Beside the threads' files, which they find by their own address.
        chunkFileNames: '[name]-[hash].js',
        codeSplitting: {
          groups: LARGE_LIBRARIES.map((name) => ({ name, test: new RegExp(`node_modules.${name}[\\/]`) })),
        },
        // Names stay, for stack traces. One character beyond Latin-1 would double a whole file in memory.
        minify: { mangle: false, compress: false, codegen: { asciiOnly: true } },
        comments: false,
      },
    },
  },
});
