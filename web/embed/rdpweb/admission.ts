import { rdpWebSignedOut, rdpWebUnreachable } from '../../../protocol/failures/embedding.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';

const TIMEOUT_MS = 20_000;

export class NotSignedIn extends FailureError {}

/** Asks the gateway which machine an address means to whoever is signed in there. */
export async function askAdmission(
  gateway: URL,
  address: { serverAddress: string; serverPort: number | undefined },
): Promise<{ machine: string; ticket: string }> {
  const response = await fetch(new URL('api/rdpweb/tickets', gateway), {
    method: 'POST',
    credentials: 'include',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(address),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  const answer = await response?.json().catch(() => undefined);
  if (!response || !answer) {
    throw rdpWebUnreachable.error({ gateway: String(gateway) });
  }
  if (response.ok) return answer;
  if (response.status !== 401) throw new FailureError({ ...answer, code: 'not-allowed' });
  throw new NotSignedIn(rdpWebSignedOut({ gateway: String(gateway) }));
}
