import { RESULT_CODES } from '../../virtualbox/error.ts';

/** A failure of the stand-in's API, which each of its two faces reports in its own form. */
export class ComError extends Error {
  override name = 'ComError';
  readonly code: number;

  constructor(kind: keyof typeof RESULT_CODES, message: string) {
    super(message);
    this.code = RESULT_CODES[kind];
  }
}

export function fail(kind: keyof typeof RESULT_CODES, message: string): never {
  throw new ComError(kind, message);
}
