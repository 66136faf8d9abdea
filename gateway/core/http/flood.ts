import type { WebSocket } from 'ws';

export const MAX_UNREAD_REPLIES = 1000;

/**
 * Returns what to call for each small reply. A peer that keeps asking and never reads is cut off: a queued reply
 * costs far more memory than its few bytes, so a limit on the backlog's size would come too late.
 */
export function floodGuard(socket: WebSocket): () => void {
  let unread = 0;
  return () => {
    unread = socket.bufferedAmount > 0 ? unread + 1 : 0;
    if (unread > MAX_UNREAD_REPLIES) socket.terminate();
  };
}
