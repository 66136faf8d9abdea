export { startSimulatedServer as startServer } from './vrdp-server/simulated-server.ts';

/** An array that grows by each of the server's events of one name. */
export function collect(server, event) {
  const seen = [];
  server.on(event, (value) => seen.push(value));
  return seen;
}
