import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { KnownServers } from '../../gateway/sources/known-servers.ts';
import { RdpSource } from '../../gateway/sources/rdp/rdp-source.ts';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import { wrongPixels } from './pictures.ts';

export const silentLog = pino({ enabled: false });

/** What a screen source needs to reach a port on loopback. */
export const serverAt = (port, options = {}) => ({
  address: { host: '127.0.0.1', port },
  identity: 'test',
  knownServers: new KnownServers(),
  allowStandardSecurity: false,
  ...options,
});

export const rdpSourceAt = (port, options = {}) => new RdpSource(serverAt(port, options));

/** Connects to a screen source without a gateway, until the test ends. Has a `connection` or a `failure`. */
export async function openScreen(source, request = {}) {
  const lifetime = new Lifetime();
  let look;
  const screen = {
    get framebuffer() {
      return look?.();
    },
    pointers: [],
    close: () => lifetime.end(),
    shows: (picture, tolerance = 0) =>
      expect.poll(() => wrongPixels(screen.framebuffer, picture, tolerance), { interval: 50 }).toBe(0),
  };
  onTestFinished(screen.close);
  try {
    screen.connection = await source.connect(
      { monitor: 1, lifetime, log: silentLog, ...request },
      {
        resized(framebuffer, catchUp = () => {}) {
          look = () => catchUp() ?? framebuffer;
        },
        damaged() {},
        pointerChanged: (shape) => screen.pointers.push(shape),
        lost: (failure) => Object.assign(screen, { failure }),
      },
    );
  } catch (error) {
    if (!error.failure) throw error;
    screen.failure = error.failure;
  }
  return screen;
}
