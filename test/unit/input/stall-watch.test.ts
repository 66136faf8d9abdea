import { EventEmitter } from 'node:events';
import { expect, it, vi } from 'vitest';
import { StallWatch } from '../../../gateway/core/consoles/stall-watch.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { STALL_MS } from '../../../protocol/relay/liveness.ts';
import { useFakeClock } from './rig.ts';

useFakeClock();

function start() {
  const pings = [];
  const socket = Object.assign(new EventEmitter(), { ping: (sentAt) => pings.push(sentAt) });
  const watch = new StallWatch(socket, new Lifetime());
  const onStall = vi.fn();
  watch.onStall(onStall);
  const answerPings = () => {
    for (const sentAt of pings.splice(0)) socket.emit('pong', sentAt);
  };
  return { socket, watch, onStall, answerPings };
}

it.each([
  ['only answers pings, as a throttled tab does', ({ answerPings }) => answerPings()],
  ['gets no ping past a slow picture, but speaks', ({ socket }) => socket.emit('message')],
])('a viewer has not stalled who %s', (_, speak) => {
  const viewer = start();
  for (let count = 0; count < 100; count++) {
    vi.advanceTimersByTime(STALL_MS - 1);
    speak(viewer);
  }
  expect(viewer.onStall).not.toHaveBeenCalled();
});

it('after a silence, neither messages nor old answers end the stall, but a new answer does', () => {
  const { socket, watch, onStall, answerPings } = start();
  vi.advanceTimersByTime(2 * STALL_MS);
  expect(onStall).toHaveBeenCalledOnce();
  answerPings();
  socket.emit('message');
  expect(watch.stalled).toBe(true);
  answerPings();
  expect(watch.stalled).toBe(false);
});
