import { build, type InlineConfig, type LibraryFormats, type Plugin, type Rolldown } from 'vite';
import { writeElementPackage } from './element-package.ts';

/** Each is one file that needs no other. */
const BUNDLES: Record<string, [entry: string, format: LibraryFormats]> = {
  'vrdp-console.js': ['web/embed/element.ts', 'es'],
  'vrdp-console.classic.js': ['web/embed/element.ts', 'iife'],
  'frame.js': ['web/embed/frame.ts', 'iife'],
  'webclient.js': ['web/embed/rdpweb/webclient.ts', 'iife'],
};

const oneFile = (entry: string, format: LibraryFormats, name = 'script.js') =>
  ({
    lib: { entry, formats: [format], name: 'vrdpWeb', fileName: () => name },
    // Vite would leave a library's module unminified, but browsers load this one as it is.
    rolldownOptions: { output: { codeSplitting: false, minify: true } },
    emptyOutDir: false,
    reportCompressedSize: false,
  }) satisfies InlineConfig['build'];

/** After the page, builds the scripts that other sites load, into its `embed` folder, and the element's own package. */
export function embeddedBundles(...plugins: Plugin[]): Plugin {
  let base: InlineConfig;
  const sources = new Map<string, Promise<string>>();

  async function sourceOf(entry: string): Promise<string> {
    const built = await build({ ...base, build: { ...oneFile(entry, 'iife'), write: false } });
    return (built as Rolldown.RolldownOutput[])[0]!.output[0].code;
  }

  const inlineThreads: Plugin = {
    name: 'inline-threads',
    enforce: 'pre',
    resolveId: { filter: { id: /\/threads\.ts$/ }, handler: () => `${base.root}/web/embed/threads.ts` },
    load: {
      filter: { id: /\?source$/ },
      async handler(id) {
        if (!sources.has(id)) sources.set(id, sourceOf(id.replace(/\?source$/, '')));
        return { code: `export default ${JSON.stringify(await sources.get(id))}`, moduleType: 'js' };
      },
    },
  };

  return {
    name: 'embedded-bundles',
    configResolved({ root, logLevel }) {
      base = { root, logLevel: logLevel ?? 'info', configFile: false, publicDir: false };
    },
    async writeBundle({ dir }) {
      sources.clear();
      await Promise.all(
        Object.entries(BUNDLES).map(([name, [entry, format]]) =>
          build({
            ...base,
            plugins: [inlineThreads, ...plugins],
            build: { ...oneFile(entry, format, name), outDir: `${dir}/embed` },
          }),
        ),
      );
      writeElementPackage(base.root!);
    },
  };
}
