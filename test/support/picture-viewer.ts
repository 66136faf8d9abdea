import { jpeg } from '../../gateway/channels/picture/jpeg.ts';
import { PictureDecoder } from '../../protocol/picture/decoder.ts';
import { checkJpegSizes } from '../../protocol/picture/format/jpegs.ts';
import { frameMessage, shownMessage, watchMessage } from '../../protocol/picture/messages.ts';
import { inflate } from '../../web/console/picture/inflate.ts';

/** Decodes frame messages as the page does, and keeps them. */
export class FrameSink {
  decoder = new PictureDecoder(inflate);
  frames = [];
  bytes = 0;

  get picture() {
    return this.decoder.picture;
  }

  take(frame, bytes = 0) {
    checkJpegSizes(frame);
    this.decoder.apply(
      frame,
      frame.jpegs.map((each) => jpeg.decode(each, frame)),
    );
    this.frames.push(frame);
    this.bytes += bytes;
  }
}

/** Makes a viewer from `openViewer` watch the picture. It acknowledges frames unless it is `stalled`. */
export function watchPicture(viewer, quality = 'auto', tile = undefined) {
  const sink = new FrameSink();
  let stalled = false;
  let owed = 0;
  const acknowledge = () => {
    for (; owed > 0 && !stalled; owed--) viewer.send(shownMessage, { busyMs: 0 });
  };
  viewer.on(frameMessage, (frame) => {
    sink.take(frame);
    owed++;
    acknowledge();
  });
  viewer.send(watchMessage, { watching: true, quality, tile });
  return Object.assign(sink, {
    stall(on) {
      stalled = on;
      acknowledge();
    },
  });
}
