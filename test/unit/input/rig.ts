import { afterEach, beforeEach, vi } from 'vitest';
import { ScreenState } from '../../../gateway/core/consoles/screen-state.ts';
import { Emitter } from '../../../protocol/events/emitter.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';

export function useFakeClock() {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());
}

/** One console feature between made-up viewers and a made-up connection. Messages go through their codecs. */
export function rig(feature, connection) {
  const screen = new ScreenState();
  const lifetime = new Lifetime();
  const machine = { summary: { state: 'running' }, refresh: async () => {} };
  const part = feature({ machine, screen, lifetime, monitor: 1 });

  function join(permissions = ['view', 'control']) {
    const handlers = new Map();
    const inbox = [];
    const stalls = new Emitter();
    const viewer = {
      lifetime: lifetime.child(),
      backlog: 0,
      stalled: false,
      onStall: stalls.subscribe,
      stall() {
        viewer.stalled = true;
        stalls.emit();
      },
      inControl: true,
      onControlChange: () => {},
      on: (message, needs, handler) => permissions.includes(needs) && handlers.set(message, handler),
      send: (message, values) => inbox.push(message.encode(values)),
      says: (message, values = {}) => handlers.get(message)?.(message.decode(message.encode(values))),
      got: (message) => inbox.filter((bytes) => bytes[0] === message.type).map(message.decode),
    };
    part.join(viewer, connection);
    return viewer;
  }
  return { screen, machine, lifetime, join };
}
