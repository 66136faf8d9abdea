import { readFileSync } from 'node:fs';

/** This file is two folders down both in `gateway/base/` and, once built, in `dist/gateway/`. */
export const inPackage = (path: string): URL => new URL(`../../${path}`, import.meta.url);

export const VERSION: string = JSON.parse(readFileSync(inPackage('package.json'), 'utf8')).version;
