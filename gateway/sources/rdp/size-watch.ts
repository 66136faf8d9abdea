import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { SizeEvidence } from '../../../protocol/rdp/graphics/size-evidence.ts';
import type { Session } from '../../../protocol/rdp/session/session.ts';
import { type Size, sameSize } from '../../../protocol/screen/geometry.ts';

/** Several of the server's flushes, so that what it has begun to paint has come by the next look. */
const LOOK_INTERVAL_MS = 500;

/** VirtualBox never announces a mode change that falls into an activation. This checks after each. */
export class SizeWatch {
  /** None while the connection changes its socket. */
  session: Session | undefined;
  readonly #correct: () => boolean;
  #evidence: SizeEvidence | undefined;
  #stage: 'new' | 'probed' | 'answered' | 'judged' = 'new';
  /** If a new connection announces this size again, the doubt was wrong and must not repeat for ever. */
  #doubted: Size | undefined;

  /** `correct` is called again at each look until it returns true. */
  constructor(lifetime: Lifetime, correct: () => boolean) {
    this.#correct = correct;
    const timer = setInterval(() => this.#look(), LOOK_INTERVAL_MS);
    lifetime.add(() => clearInterval(timer));
  }

  #look(): void {
    const { session } = this;
    const evidence = session?.sizeEvidence;
    if (!session?.isVirtualBox || !evidence) return;
    if (evidence !== this.#evidence) {
      this.#evidence = evidence;
      this.#stage = 'new';
    }
    // The server ignores a request that comes while its own repaint is still due.
    if (this.#stage === 'new' && evidence.painting) {
      session.refresh(evidence.probe);
      this.#stage = 'probed';
    } else if (this.#stage === 'probed' && evidence.probeAnswered) this.#stage = 'answered';
    else if (this.#stage === 'answered') this.#judge(evidence);
  }

  #judge({ fits, announced }: SizeEvidence): void {
    const repeated = this.#doubted !== undefined && sameSize(this.#doubted, announced);
    if (fits || repeated) this.#doubted = undefined;
    else if (this.#correct()) this.#doubted = announced;
    else return;
    this.#stage = 'judged';
  }
}
