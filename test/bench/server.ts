import { pathToFileURL } from 'node:url';

/** A module that exports `startServer`, to measure on another server than the simulated one. */
export const outsideServer = process.env.VRDP_TEST_SERVER;

export const { startServer } = await import(
  outsideServer ? pathToFileURL(outsideServer).href : '../support/server.ts'
);
