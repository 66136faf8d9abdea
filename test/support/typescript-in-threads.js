// Worker threads load their entry file past Vitest, so they need a TypeScript loader of their own.
import { isMainThread } from 'node:worker_threads';

if (!isMainThread) (await import('tsx/esm/api')).register();
