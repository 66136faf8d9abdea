import { pathToFileURL } from 'node:url';

/** A module that exports `startServer`, to run the tests on another server than the simulated one. */
export const outsideServer = process.env.VRDP_TEST_SERVER;

/** Starts a `VrdpServer`; the caller closes it. */
export async function startServer(options = {}) {
  if (outsideServer) return (await import(pathToFileURL(outsideServer).href)).startServer(options);
  return (await import('./vrdp-server/simulated-server.ts')).startSimulatedServer(options);
}

/** An array that grows by each of the server's events of one name. */
export function collect(server, event) {
  const seen = [];
  server.on(event, (value) => seen.push(value));
  return seen;
}
