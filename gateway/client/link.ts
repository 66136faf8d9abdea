import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import type { Credentials } from '../../protocol/relay/session-messages.ts';
import type { ScriptViewer } from '../services/scripts/script-viewer.ts';
import type { WatchedScreen } from '../services/scripts/watched-screen.ts';

/** A client's way to a machine's keyboard and mouse: directly, or through a gateway. */
export type Link = Pick<
  ScriptViewer,
  'unicodeInput' | 'play' | 'pointer' | 'wheel' | 'takeControl' | 'readText'
>;

export interface LinkRequest {
  readonly monitor: number;
  readonly credentials: Credentials | undefined;
  readonly watchOnly?: boolean;
  /** Its end lets go of keys and buttons, and disconnects. */
  readonly lifetime: Lifetime;
  readonly screen: WatchedScreen;
  lost(failure: Failure): void;
}
