import { PictureDecoder } from '../../../protocol/picture/decoder.ts';
import { frameMessage } from '../../../protocol/picture/messages.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Rect, Size } from '../../../protocol/screen/geometry.ts';
import { inflate } from './inflate.ts';
import { decodeJpegs } from './jpegs.ts';
import { type DecodeOrder, type DecodeReply, joinRects, patchesIn } from './patches.ts';

// The worker has a decoder of its own, and one more for each port that it is sent.
serve(self as unknown as MessagePort);

function serve(port: MessagePort): void {
  const decoder = new PictureDecoder(inflate);
  const spareMemory: ArrayBuffer[] = [];
  let previous = Promise.resolve();

  const reply = (value: DecodeReply, transfer: Transferable[] = []) => port.postMessage(value, { transfer });

  port.onmessage = ({ data }: MessageEvent<DecodeOrder | MessagePort>) => {
    if (data instanceof MessagePort) serve(data);
    else if ('spare' in data) spareMemory.push(data.spare);
    else if ('expected' in data) expect(data.expected);
    else {
      // JPEGs decode asynchronously, and frames must still be applied in order.
      previous = previous.then(() => decode(data.messages)).catch((error) => reply({ error: String(error) }));
    }
  };

  /** The system provides memory when it is first written to, which takes longer than decoding into it. */
  function expect(size: Size): void {
    decoder.expect(size);
    const bytes = size.width * size.height * 4;
    if ((spareMemory.at(-1)?.byteLength ?? 0) < bytes) spareMemory.push(new Uint8Array(bytes).fill(1).buffer);
  }

  async function decode(messages: readonly Uint8Array[]): Promise<void> {
    let rects: Rect[] = [];
    let exact = true;
    for (const message of messages) {
      const frame = frameMessage.decode(message);
      const drawn = decoder.apply(frame, await decodeJpegs(frame));
      rects = joinRects(frame.fresh ? drawn : [...rects, ...drawn]);
      exact = frame.exact;
    }
    const { picture } = decoder;

    const bytes = rects.reduce((sum, rect) => sum + rect.width * rect.height * 4, 0);
    const spare = spareMemory.pop();
    const memory = spare && spare.byteLength >= bytes ? spare : new ArrayBuffer(bytes);
    for (const { rect, offset } of patchesIn(rects)) {
      const patch = new Framebuffer(rect, memory, offset);
      patch.draw(picture, rect, patch.bounds);
    }
    reply({ size: { width: picture.width, height: picture.height }, exact, rects, memory }, [memory]);
  }
}
