import type { WebSocket } from 'ws';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';

/** Short enough to keep a proxy from timing an idle socket out. */
const PING_INTERVAL_MS = 10_000;
const MAX_SILENT_INTERVALS = 3;

/** It carries its time, by which the answer tells the round trip. */
export const sendPing = (socket: WebSocket): void => socket.ping(String(performance.now()));

/** Ties a socket and a lifetime together: each ends the other, and so does a peer that falls silent. */
export function watchSocket(socket: WebSocket, lifetime: Lifetime, onRoundTrip?: (ms: number) => void): void {
  let silentIntervals = 0;
  const heard = () => {
    silentIntervals = 0;
  };
  const timer = setInterval(() => {
    if (++silentIntervals > MAX_SILENT_INTERVALS) socket.terminate();
    else sendPing(socket);
  }, PING_INTERVAL_MS);

  socket.on('pong', heard).on('message', heard);
  socket.on('pong', (sentAt) => {
    const ms = performance.now() - Number(String(sentAt));
    if (ms >= 0) onRoundTrip?.(ms);
  });
  sendPing(socket);
  socket.on('close', () => lifetime.end()).on('error', () => lifetime.end());
  lifetime.add(() => {
    clearInterval(timer);
    socket.close();
  });
}
