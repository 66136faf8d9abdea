// What the page and the command share in sending a file with tus-js-client.
import { uploadCut, uploadOutOfStep } from '../failures/creation.ts';
import type { Failure } from '../failures/failure.ts';
import { failureIn, parseJson } from './call.ts';
import type { Upload } from './uploads.ts';

/** A part that is cut off is kept as far as it came, so a slow link needs no smaller one. */
const PART_BYTES = { first: 32 * 1024 * 1024, least: 512 * 1024 };
/** About five minutes in all, counted from the last progress: enough for a gateway's restart. */
const RETRY_DELAYS_MS = [0, 500, 1000, 2000, 2000, ...Array<number>(60).fill(5000)];
const TOO_LARGE = 413;
/** No answer, a time-out, too many requests, or a proxy without its gateway. */
const PASSING = [0, 408, 429, 502, 503, 504];

export interface LocalFile {
  readonly name: string;
  readonly size: number;
  readonly lastModified: number;
}

interface TusError {
  readonly message: string;
  readonly originalResponse?: { getStatus(): number; getBody(): string } | null;
}

/** What an earlier attempt has made of this very file. */
export const earlierUpload = (uploads: readonly Upload[], { name, size, lastModified }: LocalFile) =>
  uploads.find(
    (each) => each.own && each.name === name && each.bytes === size && each.stamp === String(lastModified),
  );

export const tusOptions = ({ name, lastModified }: LocalFile) => ({
  metadata: { filename: name, stamp: String(lastModified) },
  chunkSize: PART_BYTES.first,
  retryDelays: RETRY_DELAYS_MS,
  // The gateway lists unfinished uploads, so they can go on in any browser.
  storeFingerprintForResuming: false,
  onShouldRetry(error: TusError, _attempt: number, options: { chunkSize?: number }): boolean {
    const status = error.originalResponse?.getStatus() ?? 0;
    if (status !== TOO_LARGE)
      return PASSING.includes(status) || uploadFailure(error).code === uploadOutOfStep.code;
    // As from nginx, which takes 1 MB unless it is told otherwise.
    options.chunkSize! /= 4;
    return options.chunkSize! >= PART_BYTES.least;
  },
});

export function uploadFailure({ originalResponse: response, message }: TusError): Failure {
  if (response?.getStatus()) return failureIn(parseJson(response.getBody()), response.getStatus());
  return uploadCut({ reason: message.startsWith('tus:') ? 'the gateway does not answer' : message });
}
