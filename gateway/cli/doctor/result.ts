import { plainLine } from '../../../protocol/bytes/text.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';

/** The outcome of one check. An error stops the gateway or a whole host; a warning does not. */
export interface Result {
  readonly level: 'ok' | 'warning' | 'error';
  readonly message: string;
  readonly nextStep?: string;
}

export const ok = (message: string): Result => ({ level: 'ok', message });
export const warning = (message: string, nextStep: string): Result => ({
  level: 'warning',
  message,
  nextStep,
});
export const failure = (message: string, nextStep = ''): Result => ({ level: 'error', message, nextStep });

export const about = (subject: string, { message, nextStep }: Failure): Result =>
  warning(`${subject}: ${message}`, nextStep);

/** A VM's name must not steer the terminal, or pass for a line of the report. */
export const formatResult = ({ level, message, nextStep }: Result): string =>
  `  ${level.padEnd(8)}${plainLine(message)}${nextStep ? `\n${' '.repeat(10)}${plainLine(nextStep)}` : ''}`;
