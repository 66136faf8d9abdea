import type { Limiter } from '../../base/scheduling.ts';
import type { Settings } from '../../config/settings.ts';
import type { KnownServers } from '../../sources/known-servers.ts';
import type { HostConnection } from '../backend.ts';
import type { VmInfo } from '../capabilities/inventory.ts';
import type { Finding, HostFacts } from './diagnosis.ts';

export interface SourceContext {
  readonly knownServers: KnownServers;
  readonly settings: Pick<Settings, 'optionsFor' | 'dataDir'>;
}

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
  attempt(work: () => Promise<void>, worked: () => unknown): Promise<void>;
  requireIdle(): void;
}
