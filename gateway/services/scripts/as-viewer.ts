import type { FastifyReply } from 'fastify';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { callerLeft, noConsole } from '../../../protocol/failures/scripts.ts';
import type { Access } from '../../core/access/access.ts';
import type { Consoles } from '../../core/consoles/consoles.ts';
import { ownSocket } from './own-socket.ts';
import { ScriptSocket } from './script-socket.ts';
import { type Opening, ScriptViewer } from './script-viewer.ts';

export { sendKeys } from './keys.ts';

export interface ViewerParts {
  readonly consoles: Consoles;
  readonly access: Access;
}

/** Joins the console of a request's machine as its caller, until `use` is done or the caller hangs up. */
export async function asViewer<T>(
  { consoles, access }: ViewerParts,
  { request, raw }: FastifyReply,
  opening: Opening,
  use: (viewer: ScriptViewer) => Promise<T>,
): Promise<T> {
  const lifetime = new Lifetime();
  const near = ownSocket((far) => {
    access.guard(far, request);
    consoles.serve(far, request.principal, request.machine);
  });
  const socket = new ScriptSocket(near, lifetime);
  if (raw.closed) lifetime.end();
  raw.once('close', () => lifetime.end());
  try {
    return await use(await ScriptViewer.join(socket, opening));
  } catch (error) {
    const { loss } = socket;
    if (loss) throw noConsole.error({ code: loss.code, reason: loss.message, advice: loss.nextStep });
    throw lifetime.ended && !(error instanceof FailureError) ? callerLeft.error() : error;
  } finally {
    lifetime.end();
  }
}
