import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** What can befall a connection. `near` is the client's socket, and `far` the server's. */
const FAULTS = {
  drop({ near, far }) {
    for (const socket of [near, far]) socket.resetAndDestroy();
  },
  close({ near, far }) {
    for (const socket of [near, far]) socket.end();
  },
  /** The server reads the end of the stream, and nothing more passes towards it. */
  'half-close': ({ far }) => far.end(),
  /** Both ends stay open, and hear nothing. */
  stall(pair) {
    pair.stalled = true;
  },
};

/** A relay to a port on loopback, which a test can break. */
export async function startFaultyLink(port) {
  const pairs = new Set();
  let held;
  const link = {
    connections: 0,
    /** Keeps back what clients send, until the result is called. */
    hold() {
      held = [];
      return () => {
        for (const action of held.splice(0)) action();
        held = undefined;
      };
    },
    /** Bytes from the server, on the latest connection. */
    delivered: 0,
    /** With `{ after, fault }`, the next connection suffers the fault once so many bytes have been delivered. */
    trap: undefined,
    /** Strikes the connections that are open now. */
    inflict(fault) {
      for (const pair of pairs) if (!pair.far.writableEnded) FAULTS[fault](pair);
    },
    async close() {
      for (const { near, far } of pairs) for (const socket of [near, far]) socket.destroy();
      await once(listener.close(), 'close');
    },
  };

  const listener = createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    const pair = { near, far, stalled: false };
    const forward = (action) => (held ? held.push(action) : action());
    const { trap } = link;
    let delivered = 0;
    link.connections++;
    pairs.add(pair);
    for (const socket of [near, far]) {
      socket.on('error', () => {}).on('close', () => near.closed && far.closed && pairs.delete(pair));
    }
    near.on('data', (bytes) => pair.stalled || forward(() => far.writable && far.write(bytes)));
    near.on('close', () => pair.stalled || forward(() => far.end()));
    far.on('close', () => pair.stalled || near.end());
    far.on('data', (bytes) => {
      if (pair.stalled || !near.writable) return;
      const passed = bytes.subarray(0, trap && Math.max(0, trap.after - delivered));
      near.write(passed);
      delivered += passed.length;
      link.delivered = delivered;
      if (passed.length === bytes.length) return;
      link.trap = undefined;
      FAULTS[trap.fault](pair);
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(link, { port: listener.address().port });
}
