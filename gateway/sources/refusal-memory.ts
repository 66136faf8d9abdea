import { type Failure, FailureError, type FailureKind, isFailure } from '../../protocol/failures/failure.ts';
import { storedLogonHeldBack } from '../../protocol/failures/sources.ts';
import { digestOf } from '../base/secrets.ts';
import type { ScreenConnection, ScreenRequest, ScreenSink, ScreenSource } from './screen-source.ts';

export const REFUSAL_MEMORY_MS = 10 * 60_000;

/**
 * Servers count failed attempts, and lock out the address or the account; TigerVNC counts each connection
 * that does not log on. So what a server has refused is not tried again merely because a page was opened.
 * Whatever a person types is tried.
 */
export class RefusalMemory implements ScreenSource {
  readonly #source: ScreenSource;
  readonly #counted: readonly FailureKind[];
  #latest: { attempt: string; failure: Failure; until: number } | undefined;

  constructor(source: ScreenSource, counted: readonly FailureKind[]) {
    this.#source = source;
    this.#counted = counted;
  }

  async connect(request: ScreenRequest, sink: ScreenSink): Promise<ScreenConnection> {
    const { credentials, credentialsStored, consent } = request;
    const typed = credentials && !credentialsStored;
    const attempt = typed ? undefined : digestOf(JSON.stringify([credentials, consent]));
    const latest = this.#latest;
    const leftMs = (latest?.until ?? 0) - performance.now();
    if (latest && latest.attempt === attempt && leftMs > 0) {
      const { failure } = latest;
      throw credentials && failure.code === 'logon-refused'
        ? storedLogonHeldBack.error({ reason: failure.message, minutes: Math.ceil(leftMs / 60_000) })
        : new FailureError(failure);
    }

    try {
      const connection = await this.#source.connect(request, sink);
      this.#latest = undefined;
      return connection;
    } catch (error) {
      if (attempt && isFailure(error, ...this.#counted)) {
        this.#latest = { attempt, failure: error.failure, until: performance.now() + REFUSAL_MEMORY_MS };
      }
      throw error;
    }
  }
}
