import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { nodePlatform } from '../../gateway/sources/rdp/platform.ts';
import { RdpClient } from '../../protocol/rdp/client.ts';
import { readPng } from './pictures.ts';
import { sharedPath } from './shared.ts';

export const recordedPicture = (file) => readPng(sharedPath('vrdp', 'recordings', file));

/** A recording's lines, with `server` and `client` as bytes. */
export function readRecording(name) {
  const text = gunzipSync(readFileSync(sharedPath('vrdp', 'recordings', `${name}.jsonl.gz`))).toString();
  const decode = (key, value) =>
    key === 'server' || key === 'client' ? Buffer.from(value, 'base64') : value;
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line, decode));
}

/** A client without a socket, and all that it has sent and shown. */
function observedClient(options = {}) {
  const seen = { sent: [], pointers: [], sizes: [], damage: [], framebuffer: undefined, session: undefined };
  seen.client = new RdpClient(
    {
      platform: nodePlatform,
      security: 'tls',
      monitor: 1,
      size: { width: 800, height: 600 },
      depth: 24,
      ...options,
    },
    {
      send: (bytes) => seen.sent.push(Buffer.from(bytes)),
      startTls() {},
      activated: (session) => Object.assign(seen, { session }),
      resized(framebuffer, catchUp) {
        const get = () => catchUp() ?? framebuffer;
        Object.defineProperty(seen, 'framebuffer', { get, configurable: true });
        seen.sizes.push(`${framebuffer.width}x${framebuffer.height}`);
      },
      damaged: (rect) => seen.damage.push(rect),
      pointerChanged: (shape) => seen.pointers.push(shape),
    },
  );
  return seen;
}

/**
 * Plays a recording's server to our client, which gets `options` (ask for the recording's one channel).
 * `onLine(line, seen)` is called after each line; `cut()` gives the length of the next piece of the stream.
 */
export function replay(name, { onLine = () => {}, cut, ...options } = {}) {
  const lines = readRecording(name);
  const random = lines.find((line) => line.clientRandom)?.clientRandom;
  const standard = random && {
    security: 'standard',
    platform: { ...nodePlatform, randomBytes: () => Buffer.from(random, 'hex') },
  };
  const seen = observedClient({ ...standard, ...options });

  let stream = Buffer.alloc(0);
  for (const [index, line] of lines.entries()) {
    if (line.tls) seen.client.secured(new Uint8Array(0));
    if (line.server) stream = Buffer.concat([stream, line.server]);
    // A piece may span packets, up to the next line that is not the server's.
    const more = cut && lines[index + 1]?.server;
    for (let length = cut?.() ?? stream.length; stream.length > (more ? length : 0); length = cut?.()) {
      const piece = stream.subarray(0, length);
      stream = stream.subarray(length);
      seen.client.receive(piece);
    }
    onLine(line, seen);
  }
  return seen;
}
