import { GLYPHS, MISSING_GLYPH } from './glyphs.ts';
import { type Mask, parseStrokes, rasterize } from './strokes.ts';

/** A fixed-width size of the demo's typeface. */
export class Font {
  readonly advance: number;
  readonly lineHeight: number;
  readonly #scale: number;
  readonly #thickness: number;
  readonly #masks = new Map<string, Mask>();

  constructor(scale: number, thickness: number) {
    this.advance = 9 * scale;
    this.lineHeight = 20 * scale;
    this.#scale = scale;
    this.#thickness = thickness;
  }

  /** One cell. An accented letter is drawn as its base letter. */
  mask(character: string): Mask {
    const strokes = GLYPHS[character.normalize('NFD')[0]!] ?? MISSING_GLYPH;
    const scale = this.#scale;
    const mask =
      this.#masks.get(strokes) ??
      rasterize(
        parseStrokes(strokes),
        { width: this.advance, height: this.lineHeight },
        { scale, thickness: this.#thickness, origin: { x: scale, y: 4 * scale } },
      );
    this.#masks.set(strokes, mask);
    return mask;
  }
}
