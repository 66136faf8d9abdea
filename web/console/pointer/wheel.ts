import { MAX_WHEEL_NOTCHES } from '../../../protocol/input/messages.ts';

/** What one click of a wheel usually reports: 100 or 120 pixels, three lines, or a page. By `deltaMode`. */
const UNITS_PER_CLICK = [110, 3, 1];
const WHEEL_DELTA_PER_CLICK = 120;
/** Of a trackpad or of fingers. A single step this large is a wheel's. */
const PIXELS_PER_NOTCH = 50;
/** A slow wheel on macOS reports this little for a click, and each click must count. */
const SMALLEST_CLICK_PIXELS = 4;
const PAUSE_MS = 250;

type Scroll = Pick<WheelEvent, 'deltaY' | 'deltaMode' | 'timeStamp'> & { wheelDeltaY?: number | undefined };

/** Counts scrolling of any fineness in the whole notches that a guest takes. Positive ones scroll up. */
export class NotchCounter {
  #pixels = 0;
  #lastAt = Number.NEGATIVE_INFINITY;

  /** For a wheel event, which does not say whether a wheel or a trackpad made it. */
  count({ deltaY, deltaMode, timeStamp, wheelDeltaY = 0 }: Scroll): number {
    if (deltaY === 0) return 0;
    const distance = Math.abs(deltaY);
    const clickPixels = timeStamp - this.#lastAt > PAUSE_MS ? SMALLEST_CLICK_PIXELS : PIXELS_PER_NOTCH;
    this.#lastAt = timeStamp;
    if (deltaMode === 0 && distance < clickPixels) return this.glide(deltaY);

    // Firefox reports as many lines as the system is set to scroll, but its older property counts clicks.
    const counted = deltaMode !== 0 && wheelDeltaY !== 0 && wheelDeltaY % WHEEL_DELTA_PER_CLICK === 0;
    const clicks = counted
      ? Math.abs(wheelDeltaY) / WHEEL_DELTA_PER_CLICK
      : distance / UNITS_PER_CLICK[deltaMode]!;
    // A finely stepped wheel reports parts of a line.
    if (deltaMode !== 0 && clicks < 1 && !Number.isInteger(distance))
      return this.glide(Math.sign(deltaY) * clicks * PIXELS_PER_NOTCH);
    this.#pixels = 0;
    return notches(deltaY, Math.max(1, Math.round(clicks)));
  }

  /** For smooth scrolling down by so many pixels. */
  glide(pixels: number): number {
    const total = pixels * this.#pixels < 0 ? pixels : this.#pixels + pixels;
    this.#pixels = total % PIXELS_PER_NOTCH;
    return notches(total, Math.floor(Math.abs(total) / PIXELS_PER_NOTCH));
  }
}

const notches = (down: number, count: number): number =>
  count && -Math.sign(down) * Math.min(count, MAX_WHEEL_NOTCHES);
