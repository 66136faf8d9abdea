import { afterEach, beforeEach, vi } from 'vitest';
import { ScreenState } from '../../../gateway/core/consoles/screen-state.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';

export function useFakeClock() {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());
}

/** One console feature between made-up viewers and a made-up connection. Messages go through their codecs. */
export function rig(feature, connection) {
  const screen = new ScreenState();
  const lifetime = new Lifetime();
  const part = feature({ screen, lifetime, monitor: 1 });

  function join(permissions = ['view', 'control']) {
    const handlers = new Map();
    const inbox = [];
    const viewer = {
      lifetime: lifetime.child(),
      backlog: 0,
      timesHeard: 0,
      /** While it is, no ping is answered. */
      stalled: false,
      ping: () => viewer.stalled || viewer.timesHeard++,
      inControl: true,
      onControlChange: () => {},
      on: (message, needs, handler) => permissions.includes(needs) && handlers.set(message, handler),
      send: (message, values) => inbox.push(message.encode(values)),
      says(message, values = {}) {
        viewer.timesHeard++;
        return handlers.get(message)?.(message.decode(message.encode(values)));
      },
      got: (message) => inbox.filter((bytes) => bytes[0] === message.type).map(message.decode),
    };
    part.join(viewer, connection);
    return viewer;
  }
  return { screen, join };
}
