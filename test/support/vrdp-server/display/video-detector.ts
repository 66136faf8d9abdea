import { jpeg } from '../../../../gateway/channels/picture/jpeg.ts';
import { Framebuffer } from '../../../../protocol/screen/framebuffer.ts';
import { type Rect, type Size, sameSize } from '../../../../protocol/screen/geometry.ts';
import type { DynamicChannels } from '../channels/dynamic-channels.ts';
import { VideoPresentation } from '../channels/video-presentation.ts';

const MIN_SIDE = 64;
const REPAINTS_TO_START = 10;
const REST_MS = 300;
const QUALITY = 75;
const MAX_FULL_SIZE_AREA = 800 * 600;
const SHRUNK_AREA = 640 * 480;

interface VideoHost {
  screen(): Framebuffer;
  /** The dynamic channels of those clients that could take an offer now. */
  viewers(): DynamicChannels[];
  /** The exact pixels are due again. */
  ended(area: Rect): void;
}

interface Candidate {
  readonly area: Rect;
  readonly restTimer: NodeJS.Timeout;
  readonly presentations: Map<DynamicChannels, VideoPresentation>;
  repaints: number;
}

/** Turns a rectangle that is repainted again and again into a stream of JPEGs. */
export class VideoDetector {
  readonly #host: VideoHost;
  readonly #candidates = new Map<string, Candidate>();

  constructor(host: VideoHost) {
    this.#host = host;
  }

  /** Whether a client took this change as video, in which case no client gets it as a bitmap. */
  redirects(area: Rect): boolean {
    if (!jpeg || area.width < MIN_SIDE || area.height < MIN_SIDE) return false;
    const candidate = this.#candidate(area);
    candidate.restTimer.refresh();
    if (++candidate.repaints < REPAINTS_TO_START) return false;

    const size = frameSize(area);
    const { presentations } = candidate;
    const playing = this.#host.viewers().flatMap((viewer) => {
      const presentation = presentations.get(viewer) ?? new VideoPresentation(viewer, area, size);
      presentations.set(viewer, presentation);
      return presentation.playing ? [presentation] : [];
    });
    if (playing.length === 0) return false;

    const frame = scaled(this.#host.screen().crop(area), size);
    const bytes = jpeg.encode(frame, frame.bounds, QUALITY);
    for (const presentation of playing) presentation.show(bytes);
    return true;
  }

  endAll(): void {
    for (const key of this.#candidates.keys()) this.#end(key);
  }

  #candidate(area: Rect): Candidate {
    const key = [area.x, area.y, area.width, area.height].join();
    const candidate = this.#candidates.get(key) ?? {
      area,
      restTimer: setTimeout(() => this.#end(key), REST_MS),
      presentations: new Map(),
      repaints: 0,
    };
    this.#candidates.set(key, candidate);
    return candidate;
  }

  #end(key: string): void {
    const { area, restTimer, presentations } = this.#candidates.get(key)!;
    this.#candidates.delete(key);
    clearTimeout(restTimer);
    for (const presentation of presentations.values()) void presentation.end();
    if (presentations.size > 0) this.#host.ended(area);
  }
}

function frameSize({ width, height }: Size): Size {
  const scale = width * height > MAX_FULL_SIZE_AREA ? Math.sqrt(SHRUNK_AREA / (width * height)) : 1;
  return { width: Math.round(width * scale), height: Math.round(height * scale) };
}

function scaled(picture: Framebuffer, size: Size): Framebuffer {
  if (sameSize(picture, size)) return picture;
  const result = new Framebuffer(size);
  for (let y = 0, at = 0; y < size.height; y++) {
    const row = Math.floor((y * picture.height) / size.height) * picture.width;
    for (let x = 0; x < size.width; x++) {
      result.pixels[at++] = picture.pixels[row + Math.floor((x * picture.width) / size.width)]!;
    }
  }
  return result;
}
