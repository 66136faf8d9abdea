import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from 'pino';

const HIDDEN = '[hidden]';
const MAX_CAUSES = 4;
const SECRET_FIELDS = 'authorization cookie credentials passphrase password secret ticket token'.split(' ');

/** A library's message may quote the address or header that it failed on. */
const withoutSecrets = (text: string) =>
  text
    .replaceAll(/(?<=:\/\/)[^\s/@]+(?=@)/g, HIDDEN)
    .replaceAll(/(?<=[?&#][\w-]+=)[^\s&"']+|(?<=\b(?:https?|wss?):\/\/[^\s#]*#)[^\s"']+/g, HIDDEN)
    .replaceAll(/(?<=\b(?:Bearer|Basic) )[^\s"']+/g, HIDDEN);

/** Only these parts: an error's other properties may hold the request, arguments or row that caused it. */
function describeError(error: unknown, depth = 0): object {
  if (!(error instanceof Error)) return { type: typeof error };
  const { name, message, code, stack = '', cause } = error as NodeJS.ErrnoException;
  return {
    type: name,
    message: withoutSecrets(message),
    code,
    stack: withoutSecrets(stack),
    cause: cause === undefined || depth >= MAX_CAUSES ? undefined : describeError(cause, depth + 1),
  };
}

/** JSON escapes only the first 32 control characters, and a terminal obeys others too. */
const escapeControls = (line: string) =>
  line.replace(
    /[\u007f-\u009f\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** JSON lines. Nothing passes a secret to it; the hiding here is for the day that something does. */
export const createLog = (level: string, output: DestinationStream = standardError()): Logger =>
  pino(
    {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      hooks: { streamWrite: escapeControls },
      serializers: { err: (error) => describeError(error) },
      redact: { paths: SECRET_FIELDS.flatMap((name) => [name, `*.${name}`]), censor: HIDDEN },
    },
    output,
  );

/** A full disk or a closed terminal costs log lines, and no console. */
const standardError = () =>
  destination({ dest: process.stderr.fd, maxLength: 1024 * 1024 }).on('error', () => {});
