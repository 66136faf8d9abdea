import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';

const FOLDER = 'dist/console';

/** Makes `vrdp-web-console` of what has been built: the exports for the element, and no dependency. */
export function writeElementPackage(root: string): void {
  const read = (path: string) => readFileSync(join(root, path), 'utf8');
  const inside = (path: string) => path.replace(/^(\.\/)?dist\/(web\/embed\/)?/, './');
  const written = new Set<string>();

  function write(path: string, text: string): void {
    const file = join(root, FOLDER, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }

  /** Typings bring those that they import. Returns its path in the package. */
  function include(path: string): string {
    if (written.has(path)) return inside(path);
    written.add(path);
    const text = read(path);
    write(inside(path), text);
    const imports = path.endsWith('.d.ts') ? text.matchAll(/(?<=['"])\.\.?\/[\w./-]+(?=\.ts['"])/g) : [];
    for (const [name] of imports) include(posix.join(posix.dirname(path), `${name}.d.ts`));
    return inside(path);
  }

  rmSync(join(root, FOLDER), { recursive: true, force: true });
  const { version, license, exports: all } = JSON.parse(read('package.json'));
  const entry = (name: string) => ({ types: include(all[name].types), default: include(all[name].default) });
  const manifest = {
    name: 'vrdp-web-console',
    version,
    description: "The <vrdp-console> element, which shows a vrdp-web gateway's consoles",
    license,
    type: 'module',
    exports: {
      '.': entry('./console'),
      './react': entry('./console/react'),
      './preact': entry('./console/preact'),
      './classic.js': include(all['./console.classic.js']),
    },
  };
  write('package.json', `${JSON.stringify(manifest, null, 2)}\n`);
  include('LICENSE');
}
