import type { Reader } from '../bytes/reader.ts';
import type { Writer } from '../bytes/writer.ts';

/** Frames of interleaved samples: unsigned at 8 bits, signed at 16. */
export interface PcmFormat {
  readonly sampleRate: number;
  readonly channels: 1 | 2;
  readonly bits: 8 | 16;
}

const WAVE_FORMAT_PCM = 1;
/** The rates that Web Audio promises. */
const MIN_RATE = 8000;
const MAX_RATE = 96_000;

export const isPlayableRate = (rate: number): boolean => rate >= MIN_RATE && rate <= MAX_RATE;

export const frameBytes = ({ channels, bits }: PcmFormat): number => (channels * bits) / 8;

/** An AUDIO_FORMAT (MS-RDPEA 2.2.2.1.1), or nothing if it is not PCM that we can use. */
function readFormat(reader: Reader): PcmFormat | undefined {
  const [tag, channels, sampleRate] = [reader.u16(), reader.u16(), reader.u32()];
  reader.skip(6); // nAvgBytesPerSec and nBlockAlign
  const bits = reader.u16();
  reader.skip(reader.u16());
  if (tag !== WAVE_FORMAT_PCM || !isPlayableRate(sampleRate)) return undefined;
  if ((channels !== 1 && channels !== 2) || (bits !== 8 && bits !== 16)) return undefined;
  return { sampleRate, channels, bits };
}

/** Those of the next `count` formats that we can use. */
export function readFormats(reader: Reader, count: number): PcmFormat[] {
  const formats: PcmFormat[] = [];
  for (let i = 0; i < count; i++) {
    const format = readFormat(reader);
    if (format) formats.push(format);
  }
  return formats;
}

export function writeFormat(out: Writer, format: PcmFormat): Writer {
  out.u16(WAVE_FORMAT_PCM).u16(format.channels).u32(format.sampleRate);
  out.u32(format.sampleRate * frameBytes(format));
  return out.u16(frameBytes(format)).u16(format.bits).u16(0);
}

/** Interleaved stereo, from -1 to 1. */
export function decodePcm(pcm: Uint8Array, format: PcmFormat): Float32Array<ArrayBuffer> {
  const view = new DataView(pcm.buffer, pcm.byteOffset, pcm.length);
  const stereo = new Float32Array(Math.floor(pcm.length / frameBytes(format)) * 2);
  for (let i = 0; i < stereo.length; i++) {
    const index = format.channels === 2 ? i : i >> 1;
    stereo[i] = format.bits === 16 ? view.getInt16(index * 2, true) / 0x8000 : pcm[index]! / 0x80 - 1;
  }
  return stereo;
}

/** Puts one channel's samples, from -1 to 1, into every channel of the format. */
export function encodePcm(mono: Float32Array, format: PcmFormat): Uint8Array {
  const pcm = new Uint8Array(mono.length * frameBytes(format));
  const view = new DataView(pcm.buffer);
  for (let i = 0; i < mono.length * format.channels; i++) {
    const sample = Math.max(-1, Math.min(1, mono[format.channels === 2 ? i >> 1 : i]!));
    if (format.bits === 16) view.setInt16(i * 2, Math.round(sample * 0x7fff), true);
    else pcm[i] = Math.round(sample * 0x7f) + 0x80;
  }
  return pcm;
}
