/** Thrown by a route to answer with `{ message, nextStep }`. Both texts reach the browser. */
export class HttpError extends Error {
  override name = 'HttpError';
  readonly statusCode: number;
  readonly nextStep: string;

  constructor(statusCode: number, message: string, nextStep: string) {
    super(message);
    this.statusCode = statusCode;
    this.nextStep = nextStep;
  }
}
