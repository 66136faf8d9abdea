/** Zero crossings of the filter on each side. */
const LOBES = 8;
/** Where the filter cuts, as a share of the highest tone that the lower rate can carry. */
const CUTOFF = 0.9;
const TABLE_STEPS = 256;

const sinc = (x: number) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
const LANCZOS = Float32Array.from(
  { length: LOBES * TABLE_STEPS + 1 },
  (_, i) => sinc(i / TABLE_STEPS) * sinc(i / TABLE_STEPS / LOBES),
);

/** Changes the rate of one channel, piece by piece. Tones that the new rate cannot carry are filtered out. */
export class Resampler {
  /** Input samples for each output sample. */
  readonly #step: number;
  /** Input samples on each side that count towards an output sample. */
  readonly #reach: number;
  #kept: Float32Array;
  /** Of the next output sample, in `#kept`. */
  #position: number;

  constructor(fromRate: number, toRate: number) {
    this.#step = fromRate / toRate;
    this.#reach = (LOBES * Math.max(1, this.#step)) / CUTOFF;
    this.#position = Math.ceil(this.#reach);
    this.#kept = new Float32Array(this.#position);
  }

  convert(piece: Float32Array): Float32Array {
    if (this.#step === 1) return piece;
    const input = new Float32Array(this.#kept.length + piece.length);
    input.set(this.#kept);
    input.set(piece, this.#kept.length);

    const output: number[] = [];
    for (; this.#position + this.#reach < input.length; this.#position += this.#step) {
      output.push(this.#sampleAt(input, this.#position));
    }
    const spent = Math.max(0, Math.floor(this.#position - this.#reach));
    this.#kept = input.subarray(spent);
    this.#position -= spent;
    return Float32Array.from(output);
  }

  #sampleAt(input: Float32Array, position: number): number {
    const scale = (LOBES * TABLE_STEPS) / this.#reach;
    let sum = 0;
    let weights = 0;
    for (let i = Math.max(0, Math.ceil(position - this.#reach)); i <= position + this.#reach; i++) {
      const weight = LANCZOS[Math.round(Math.abs(i - position) * scale)]!;
      sum += weight * input[i]!;
      weights += weight;
    }
    return sum / weights;
  }
}
