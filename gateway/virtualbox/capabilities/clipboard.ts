import type { ClipboardPresence } from '../../../protocol/clipboard/messages.ts';

/** Of a VM that runs. */
export interface SharedClipboard {
  presence(id: string): Promise<ClipboardPresence>;
  /** In both directions. */
  turnOn(id: string): Promise<void>;
}
