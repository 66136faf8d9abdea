import { Inflate as Inflater } from 'pako';
import { Writer } from '../../../protocol/bytes/writer.ts';
import type { Inflate } from '../../../protocol/picture/decoder.ts';

export const inflate: Inflate = (deflated, maxBytes, dictionary) => {
  const out = new Writer(deflated.length * 4);
  const inflater = new Inflater({ raw: true, ...(dictionary.length > 0 && { dictionary }) });
  inflater.onData = (chunk) => {
    if (out.length + chunk.length > maxBytes)
      throw new RangeError(`it is over the limit of ${maxBytes} bytes`);
    out.bytes(chunk);
  };
  if (!inflater.push(deflated, true)) throw new Error(inflater.msg);
  return out.finish();
};
