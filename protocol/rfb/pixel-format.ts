import { Reader } from '../bytes/reader.ts';
import { rgb } from '../screen/framebuffer.ts';

/** 32 bits, 24 used, little-endian, true colour, 255 of each, blue lowest: what most viewers ask for. */
const USUAL = Uint8Array.of(32, 24, 0, 1, 0, 255, 0, 255, 0, 255, 16, 8, 0, 0, 0, 0);
const COLOUR_MAP_SIZE = 256;

/** How pixels are written (RFC 6143 7.4). */
export class PixelFormat {
  readonly description: Uint8Array;
  readonly bytes: number;
  /** The pixel that starts there, as a framebuffer holds it. */
  readonly read: (data: Uint8Array, at: number) => number;
  readonly #colourMap: Int32Array | undefined;

  /** The server's own, if it can be read: many small servers send theirs whatever a client asks for. */
  static choose(offered: Uint8Array): PixelFormat {
    const [bits, , , trueColour] = offered;
    const readable = bits === 8 || (trueColour && (bits === 16 || bits === 32));
    return new PixelFormat(readable ? Uint8Array.from(offered) : USUAL);
  }

  private constructor(description: Uint8Array) {
    const [bits, , bigEndian, trueColour] = description;
    const bytes = bits! / 8;
    const maxima = new Reader(description.subarray(4), 'pixel format');
    const channels = [...description.subarray(10, 13)].map((shift) => ({ shift, max: maxima.u16be() }));
    const level = (value: number, channel: number) => {
      const { shift, max } = channels[channel]!;
      return Math.round((((value >>> shift) & max) * 255) / (max || 1));
    };
    const colourOf = (value: number) => rgb(level(value, 0), level(value, 1), level(value, 2));
    const place = (byte: number) => (bigEndian ? bytes - 1 - byte : byte);
    this.description = description;
    this.bytes = bytes;

    if (bytes === 1) {
      // Some servers claim a colour map, send none, and mean the channels that they describe.
      const colours = Int32Array.from({ length: COLOUR_MAP_SIZE }, (_, value) => colourOf(value));
      this.#colourMap = trueColour ? undefined : colours;
      this.read = (data, at) => colours[data[at]!]!;
    } else if (channels.every(({ shift, max }) => max === 255 && shift % 8 === 0 && shift < bits!)) {
      const [red, green, blue] = channels.map(({ shift }) => place(shift / 8)) as [number, number, number];
      this.read = (data, at) => rgb(data[at + red]!, data[at + green]!, data[at + blue]!);
    } else {
      this.read = (data, at) => {
        let value = 0;
        for (let byte = 0; byte < bytes; byte++) value |= data[at + place(byte)]! << (8 * byte);
        return colourOf(value);
      };
    }
  }

  /** RFC 6143 7.6.2. Says whether pixels are read differently now. */
  setColours(first: number, entries: Reader): boolean {
    const colours = this.#colourMap ?? new Int32Array(0);
    let changed = false;
    for (let index = first; index < colours.length && entries.remaining > 0; index++) {
      const colour = rgb(entries.u16be() >> 8, entries.u16be() >> 8, entries.u16be() >> 8);
      changed ||= colours[index] !== colour;
      colours[index] = colour;
    }
    return changed;
  }
}
