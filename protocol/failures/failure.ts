/** The codes with which a console fails. Released programs branch on them, so a new case is a cause of one. */
export type ConsoleCode =
  | 'not-listening'
  | 'unreachable'
  | 'timeout'
  | 'not-rdp'
  | 'security-mismatch'
  | 'certificate-changed'
  | 'security-downgrade'
  | 'weak-security'
  | 'logon-refused'
  | 'replaced-or-stopped'
  | 'connection-lost'
  | 'protocol-error'
  | 'unavailable'
  | 'no-such-machine'
  | 'not-allowed'
  | 'access-changed'
  | 'removed'
  | 'limit-reached'
  | 'gateway-unreachable'
  | 'internal-error';

export type FailureCode = ConsoleCode | (string & {});

export type FailureParams = Readonly<Record<string, string | number>>;

/** Why something could not be done. Programs match on `code`, and on `params.cause` where a code has several. */
export interface Failure {
  readonly code: FailureCode;
  /** The values in the two sentences, from which they can be made in another language. */
  readonly params?: FailureParams;
  /** What happened, in plain words. */
  readonly message: string;
  /** What to do about it. */
  readonly nextStep: string;
  /** Present when a person may accept the risk: connecting with this value does so. */
  readonly consent?: string | undefined;
  /** With `logon-refused`: the server knows no user names or domains. */
  readonly passwordOnly?: boolean | undefined;
  /** With the cause `no-ticket`: what the page's ticket function threw, or what was wrong with its answer. */
  readonly error?: unknown;
}

/** For a failure that names no HTTP status: the request was sound, and the state of things forbids it. */
const CONFLICT = 409;

/** Carries a failure to whoever tells the caller. */
export class FailureError extends Error {
  override name = 'FailureError';
  readonly failure: Failure;
  readonly status: number;

  constructor(failure: Failure, status = CONFLICT) {
    super(`${failure.message} ${failure.nextStep}`);
    this.failure = failure;
    this.status = status;
  }
}

/** An entry of the catalogue. Its sentences have a `{name}` for each parameter. */
export interface FailureKind {
  /** `code`, or `code/cause`. */
  readonly id: string;
  readonly code: FailureCode;
  readonly status: number;
  readonly message: string;
  readonly nextStep: string;
}

type NamesIn<Text> = Text extends `${string}{${infer Name}}${infer Rest}` ? Name | NamesIn<Rest> : never;
type Arguments<Names extends string> = [Names] extends [never]
  ? []
  : [params: Readonly<Record<Names, string | number>>];

export interface FailureMaker<Names extends string = never> extends FailureKind {
  (...params: Arguments<Names>): Failure;
  /** The same, to throw. */
  error(...params: Arguments<Names>): FailureError;
}

/** A parameter may be another program's words, of any length. */
export const MAX_PARAM_LENGTH = 2000;
/** At three bytes each, it fits the relay's field. */
const MAX_SENTENCE_LENGTH = 2700;

/* @__NO_SIDE_EFFECTS__ */
export function failure<Message extends string, NextStep extends string>(
  id: string,
  entry: { readonly status?: number; readonly message: Message; readonly nextStep: NextStep },
): FailureMaker<NamesIn<Message> | NamesIn<NextStep>> {
  const { status = CONFLICT, message, nextStep } = entry;
  const [code = id, cause] = id.split('/');
  const make = (given: FailureParams = {}): Failure => {
    const params: Record<string, string | number> = cause ? { cause } : {};
    for (const [name, value] of Object.entries(given)) {
      params[name] = typeof value === 'string' ? value.slice(0, MAX_PARAM_LENGTH) : value;
    }
    const fill = (sentence: string) =>
      sentence.replace(/\{(\w+)\}/g, (_, name) => String(params[name])).slice(0, MAX_SENTENCE_LENGTH);
    return { code, params, message: fill(message), nextStep: fill(nextStep) };
  };
  const error = (given?: FailureParams) => new FailureError(make(given), status);
  return Object.assign(make, { id, code, status, message, nextStep, error });
}

export const idOf = ({ code, params }: Failure): string => (params?.cause ? `${code}/${params.cause}` : code);

/** The same failure under a code that consoles were released with. Its own remains as the cause, if it had none. */
export const underCode = (code: ConsoleCode, failure: Failure): Failure =>
  failure.code === code ? failure : { ...failure, code, params: { cause: failure.code, ...failure.params } };

/** Whether something that was thrown is a failure of one of these kinds. */
export const isFailure = (error: unknown, ...kinds: FailureKind[]): error is FailureError =>
  error instanceof FailureError && kinds.some(({ id }) => id === idOf(error.failure));
