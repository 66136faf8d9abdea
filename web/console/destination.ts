import { asUnavailable } from '../../protocol/failures/consoles.ts';
import { socketLost } from '../../protocol/failures/element.ts';
import { type ConsoleCode, type Failure, underCode } from '../../protocol/failures/failure.ts';

export interface Destination {
  readonly machineUrl: URL;
  /** In place of the browser's cookie. */
  readonly token: string | undefined;
}

const TIMEOUT_MS = 20_000;
/** By HTTP status. A limit on requests passes, as a lost link does. */
const CODES: Readonly<Record<number, ConsoleCode>> = { 404: 'no-such-machine', 429: 'gateway-unreachable' };

/** Why the gateway does not let this page in, or else why the machine has no console now. */
export async function askAbout({
  machineUrl,
  token,
}: Destination): Promise<{ refusal?: Failure; obstacle?: Failure }> {
  try {
    const response = await fetch(machineUrl, {
      signal: AbortSignal.timeout(TIMEOUT_MS),
      headers: token ? { authorization: `Bearer ${token}` } : {},
    });
    if (response.status >= 500) return { refusal: socketLost() };
    const answer = await response.json();
    if (response.ok) {
      const { available, code, params, reason: message, nextStep } = answer.console;
      if (available || !code) return {};
      return { obstacle: asUnavailable({ code, params, message, nextStep }, answer.state) };
    }
    const { code, params, message, nextStep } = answer;
    const failure = { code, params, message: String(message), nextStep: String(nextStep) };
    return { refusal: underCode(CODES[response.status] ?? 'not-allowed', failure) };
  } catch {
    return { refusal: socketLost() };
  }
}
