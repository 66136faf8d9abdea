import { fromHex, sameBytes } from '../bytes/arrays.ts';
import { Reader } from '../bytes/reader.ts';
import { Writer } from '../bytes/writer.ts';
import type { DynamicChannel, DynamicChannelListener, SendMessage } from '../rdp/channels/channel.ts';
import { MAX_SCREEN_SIDE } from '../screen/framebuffer.ts';
import type { Rect, Size } from '../screen/geometry.ts';

/** MS-RDPEV 2.2.1 */
const Interface = { serverData: 0x40000000, reply: 0x80000000, capabilities: 2 } as const;
const Call = {
  exchange: 0x100,
  setChannel: 0x101,
  addStream: 0x102,
  sample: 0x103,
  shutdown: 0x106,
  setTopology: 0x107,
  checkFormat: 0x108,
  endOfStream: 0x111,
  geometry: 0x114,
} as const;
const OK = 0;
const DIRECT_SHOW = 2;
const GUID_BYTES = 16;
const MJPG = fromHex('4d4a504700001000800000aa00389b71');
const MAX_VIDEOS = 16;
const MAX_FRAME_PIXELS = 4096 * 2304;
const MAX_VISIBLE_RECTS = 256;

/** Where a video lies on the screen. Neither need be inside it. */
export interface Placement {
  readonly area: Rect;
  /** The parts of `area` that no other window covers. */
  readonly visible: readonly Rect[];
}

/** One video on the screen. */
export interface VideoSink {
  /** A whole picture, to be stretched over the placement's area. */
  frame(jpeg: Uint8Array, placement: Placement): void;
  /** The server paints the area again itself. */
  end(): void;
}

interface Video {
  readonly sink: VideoSink;
  placement?: Placement;
}

/** As much of video redirection (MS-RDPEV) as VirtualBox uses: Motion JPEG, on two channels for each video. */
export class VideoChannel implements DynamicChannelListener {
  readonly name = 'TSMF';
  readonly maxMessageBytes = 8 * 1024 * 1024;

  readonly #start: (frameSize: Size) => VideoSink;
  /** By presentation id. */
  readonly #videos = new Map<string, Video>();

  constructor(start: (frameSize: Size) => VideoSink) {
    this.#start = start;
  }

  opened(send: SendMessage): DynamicChannel {
    let presentation = '';
    return {
      receive: (message) => {
        const pdu = new Reader(message, 'video PDU');
        const [target, messageId, call] = [pdu.u32(), pdu.u32(), pdu.u32()];
        const reply = (from: number, values: number[]) =>
          send(values.reduce((out, value) => out.u32(value), new Writer().u32(from).u32(messageId)).finish());

        if (target === Interface.capabilities && call === Call.exchange) reply(target, [1, OK]);
        if (target !== Interface.serverData) return;
        if (call === Call.setChannel) presentation = pdu.bytes(GUID_BYTES).join();
        const values = this.#handle(call, pdu, presentation);
        if (values) reply(Interface.reply, values);
      },
      closed: () => this.#end(presentation),
    };
  }

  /** Returns the values of the reply, for a call that has one. */
  #handle(call: number, pdu: Reader, presentation: string): number[] | undefined {
    const video = this.#videos.get(presentation);
    switch (call) {
      case Call.exchange:
        return [0, OK];
      case Call.checkFormat:
        pdu.skip(12); // PlatformCookie, NoRolloverFlags and numMediaType
        return [readFrameSize(pdu) && this.#videos.size < MAX_VIDEOS ? 1 : 0, DIRECT_SHOW, OK];
      case Call.addStream: {
        pdu.skip(GUID_BYTES + 8); // StreamId and numMediaType
        const size = readFrameSize(pdu);
        if (size && !video && this.#videos.size < MAX_VIDEOS) {
          this.#videos.set(presentation, { sink: this.#start(size) });
        }
        return undefined;
      }
      case Call.setTopology:
        return [video ? 1 : 0, OK];
      case Call.geometry:
        if (video) video.placement = readPlacement(pdu);
        return undefined;
      case Call.sample:
        pdu.skip(GUID_BYTES + 40); // StreamId, numSample, three times and two sets of flags
        // Until it has sent the geometry, the server still paints the area in the ordinary way.
        if (video?.placement) video.sink.frame(pdu.bytes(pdu.u32()), video.placement);
        return undefined;
      case Call.endOfStream:
      case Call.shutdown:
        this.#end(presentation);
        return call === Call.shutdown ? [OK] : undefined;
      default:
        return undefined;
    }
  }

  #end(presentation: string): void {
    this.#videos.get(presentation)?.sink.end();
    this.#videos.delete(presentation);
  }
}

/** From a TS_AM_MEDIA_TYPE (MS-RDPEV 2.2.8), if it is Motion JPEG of a size that we take. */
function readFrameSize(type: Reader): Size | undefined {
  type.skip(GUID_BYTES); // MajorType
  if (!sameBytes(type.bytes(GUID_BYTES), MJPG)) return undefined;
  type.skip(32 + 52); // the rest of the type, and a VIDEOINFOHEADER up to biWidth
  const [width, height] = [type.i32(), type.i32()];
  return width > 0 && height > 0 && width * height <= MAX_FRAME_PIXELS ? { width, height } : undefined;
}

/** MS-RDPEV 2.2.5.4.2 */
function readPlacement(pdu: Reader): Placement {
  pdu.skip(GUID_BYTES);
  const info = pdu.nested(pdu.u32(), 'video geometry');
  info.skip(12); // VideoWindowId and VideoWindowState
  const area = { width: info.u32(), height: info.u32(), x: info.i32(), y: info.i32() };
  if (Math.max(area.width, area.height) > MAX_SCREEN_SIDE) throw info.error('is larger than any screen');

  const rects = pdu.nested(pdu.u32(), 'visible part of a video');
  const visible: Rect[] = [];
  while (rects.remaining > 0 && visible.length < MAX_VISIBLE_RECTS) {
    const [top, left, bottom, right] = [rects.i32(), rects.i32(), rects.i32(), rects.i32()];
    // For an uncovered video, and only then, VirtualBox names the last row and column instead of the next.
    const whole = top === 0 && left === 0 && bottom === area.height - 1 && right === area.width - 1;
    visible.push(
      whole ? area : { x: area.x + left, y: area.y + top, width: right - left, height: bottom - top },
    );
  }
  return { area, visible };
}
