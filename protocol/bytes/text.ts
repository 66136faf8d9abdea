import { Writer } from './writer.ts';

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const utf16Decoder = new TextDecoder('utf-16le', { ignoreBOM: true });

export const toUtf8 = (text: string): Uint8Array => utf8Encoder.encode(text);

export const fromUtf8 = (bytes: Uint8Array): string => utf8Decoder.decode(bytes);

/** UTF-16LE, without a terminator. */
export function toUtf16(text: string): Uint8Array {
  const out = new Writer(text.length * 2);
  for (let i = 0; i < text.length; i++) out.u16(text.charCodeAt(i));
  return out.finish();
}

export const fromUtf16 = (bytes: Uint8Array): string => utf16Decoder.decode(bytes);

export function untilNul(text: string): string {
  const end = text.indexOf('\0');
  return end < 0 ? text : text.slice(0, end);
}

/** Someone else's text as one line, which can neither steer a terminal nor reorder its neighbours. */
export const plainLine = (text: string): string =>
  text
    .replace(/\p{Bidi_Control}/gu, '')
    .replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ')
    .trim();
