import type { Limiter } from '../../base/scheduling.ts';
import type { HostConnection } from '../backend.ts';
import type { VmInfo } from '../capabilities/inventory.ts';
import type { Finding, HostFacts } from './diagnosis.ts';
import type { SourceContext } from './screen-sources.ts';

/** What a screen uses of its VM. */
export interface ScreenOwner {
  readonly id: string;
  readonly uuid: string;
  readonly host: HostConnection & {
    readonly sources: SourceContext;
    readonly screenshots: Limiter;
    readonly facts: HostFacts;
    changed(): void;
  };
  readonly info: VmInfo;
  readonly obstacle: Finding | undefined;
  readonly busy: boolean;
  refresh(): Promise<void>;
  requireIdle(): void;
}
