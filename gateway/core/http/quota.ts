import type { EventEmitter } from 'node:events';
import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import type { IsProxy } from './forwarded.ts';

/** Counts open sockets by whoever holds them. */
export class Quota {
  readonly #held = new Map<string, number>();
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Holds a place until the socket closes, if one is free. */
  take(holder: string, socket: EventEmitter): boolean {
    const held = this.#held.get(holder) ?? 0;
    if (held >= this.#limit) return false;
    this.#held.set(holder, held + 1);
    socket.once('close', () => {
      const left = this.#held.get(holder)! - 1;
      if (left > 0) this.#held.set(holder, left);
      else this.#held.delete(holder);
    });
    return true;
  }
}

/** A trusted proxy speaks for many, and is not counted. */
export function limitConnections(server: Server, limit: number, isProxy: IsProxy): void {
  const quota = new Quota(limit);
  server.on('connection', (socket: Socket) => {
    const address = socket.remoteAddress;
    if (!isProxy(address) && !(address && quota.take(address, socket))) socket.destroy();
  });
}
