import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * Passes connections on to the port `target`. Uploads stall once they have sent what is allowed, which gives the
 * gateway time to store it. From `cut` until the next `allow`, they are cut off.
 */
export async function startLink() {
  const stalled = new Set();
  let [allowance, isCut] = [Number.POSITIVE_INFINITY, false];
  const link = {
    allow(bytes) {
      [allowance, isCut] = [bytes, false];
    },
    cut() {
      isCut = true;
      for (const browser of stalled) browser.destroy();
    },
  };
  const server = createServer((browser) => {
    const gateway = connect(link.target, '127.0.0.1');
    let uploading = false;
    browser.on('data', (bytes) => {
      const method = /^([A-Z]{3,6}) \/\S* HTTP/.exec(bytes.toString('latin1', 0, 200))?.[1];
      if (method) uploading = method === 'PATCH';
      if (uploading && isCut) return browser.destroy();
      if (uploading && bytes.length > allowance) return stalled.add(browser.pause());
      if (uploading) allowance -= bytes.length;
      gateway.write(bytes);
    });
    browser.on('error', () => {}).on('close', () => gateway.end().resume());
    gateway.on('error', () => browser.destroy()).pipe(browser);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.assign(link, { port: server.address().port });
}
