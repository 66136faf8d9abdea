import { existsSync, readFileSync } from 'node:fs';

/** This file runs from `gateway/base/` in development, and from `dist/gateway/base/` once built. */
const manifest = ['../../package.json', '../../../package.json']
  .map((path) => new URL(path, import.meta.url))
  .find(existsSync)!;

export const inPackage = (path: string): URL => new URL(path, manifest);

export const VERSION: string = JSON.parse(readFileSync(manifest, 'utf8')).version;
