import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Running } from '../products/product.ts';

export interface Shape {
  readonly bitsPerSecond: number;
  readonly roundTripMs: number;
}

const PACKET_BYTES = 1460;
/** What the bottleneck queues before the sender has to wait, as a router would. */
const QUEUE_BYTES = 256 * 1024;

/** Passes bytes on at the link's rate, half a round trip late. */
function pipeShaped(from: Socket, to: Socket, { bitsPerSecond, roundTripMs }: Shape, delivered): void {
  const queue: { due: number; packet: Buffer }[] = [];
  let busyUntil = 0;
  let timer: NodeJS.Timeout | undefined;

  function deliver() {
    while (queue[0]?.due <= performance.now()) {
      const { packet } = queue.shift()!;
      to.write(packet);
      delivered(packet);
    }
    if (queue.length * PACKET_BYTES < QUEUE_BYTES) from.resume();
    else from.pause();
    clearTimeout(timer);
    if (queue.length > 0) timer = setTimeout(deliver, queue[0].due - performance.now());
  }

  from.on('data', (chunk) => {
    for (let at = 0; at < chunk.length; at += PACKET_BYTES) {
      const packet = chunk.subarray(at, at + PACKET_BYTES);
      busyUntil = Math.max(busyUntil, performance.now()) + (packet.length * 8000) / bitsPerSecond;
      queue.push({ due: busyUntil + roundTripMs / 2, packet });
    }
    deliver();
  });
  to.on('close', () => clearTimeout(timer));
}

/** The network between the browser and a product: a TCP proxy on loopback that meters the console's WebSocket. */
export class Link {
  port = 0;
  /** Each time that it was asked for. */
  readonly openings: number[] = [];
  readonly #deliveries: { at: number; bytes: number }[] = [];
  readonly #upstreams = new Set<Socket>();
  #stalled = false;

  static async open(lifetime: Lifetime, product: Running, shape?: Shape): Promise<Link> {
    const link = new Link();
    const proxy = createServer({ noDelay: true }, (browser) => {
      lifetime.add(() => browser.destroy());
      const upstream = connect({ host: '127.0.0.1', port: product.port, noDelay: true });
      link.#join(browser, upstream, product.socketPath, shape);
    });
    lifetime.add(() => proxy.close());
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    link.port = proxy.address().port;
    return link;
  }

  /** WebSocket bytes that reached the browser in a span of time, with their framing. */
  bytes(from: number, until = Date.now()): number {
    return this.#deliveries.reduce(
      (sum, { at, bytes }) => (at >= from && at <= until ? sum + bytes : sum),
      0,
    );
  }

  /** Stops reading from the product, as a frozen browser or a dead link does. */
  stall(): void {
    this.#stalled = true;
    for (const upstream of this.#upstreams) upstream.unpipe().pause();
  }

  #join(browser: Socket, product: Socket, socketPath: string, shape?: Shape): void {
    let isConsole = false;
    browser.once('data', (request) => {
      isConsole = request.toString('latin1').startsWith(`GET ${socketPath}`);
      if (!isConsole) return;
      this.openings.push(Date.now());
      this.#upstreams.add(product);
      if (this.#stalled) this.stall();
    });
    const delivered = ({ length }: Buffer) =>
      isConsole && this.#deliveries.push({ at: Date.now(), bytes: length });
    if (shape) {
      pipeShaped(browser, product, shape, () => {});
      pipeShaped(product, browser, shape, delivered);
    } else {
      browser.pipe(product).on('data', delivered).pipe(browser);
    }
    browser.on('error', () => {}).on('close', () => product.destroy());
    product.on('error', () => {}).on('close', () => browser.end());
  }
}
