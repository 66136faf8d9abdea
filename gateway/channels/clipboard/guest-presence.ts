import type { Logger } from 'pino';
import type { ClipboardChannel } from '../../../protocol/clipboard/clipboard-channel.ts';
import type { ClipboardPresence } from '../../../protocol/clipboard/messages.ts';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { coalesce, pause } from '../../base/scheduling.ts';

/** Each check runs programs on the host. */
const CHECK_INTERVAL_MS = 500;

/**
 * Whether the guest shares a clipboard. VirtualBox accepts every offer, also for a guest that has none.
 * The channel must not be probed: a Linux guest that is asked for a format it lacks reports no copy again.
 */
export class GuestPresence {
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.subscribe;
  /** Asks the machine's host, and else goes by what the guest has been seen to do. Never rejects. */
  readonly check: () => Promise<ClipboardPresence>;
  #confirmed = false;

  constructor(
    channel: ClipboardChannel,
    askHost: () => Promise<ClipboardPresence>,
    { lifetime, log }: { lifetime: Lifetime; log: Logger },
  ) {
    channel.onGreeted(() => this.#confirm(!channel.isVirtualBox));
    channel.onGuestCopied(() => this.#confirm(true));
    channel.onRequested(() => this.#confirm(true));
    // A new mode is the only sign of a reboot.
    channel.onActivated(() => channel.isVirtualBox && this.#confirm(false));

    let rested = Promise.resolve();
    this.check = coalesce(async () => {
      await rested;
      const presence = await askHost().catch((err): ClipboardPresence => {
        log.debug({ err }, 'the host did not say whether the guest has a clipboard');
        return 'unknown';
      });
      rested = pause(CHECK_INTERVAL_MS, lifetime);
      if (presence !== 'unknown') this.#confirm(presence === 'present');
      return this.#confirmed ? 'present' : presence;
    });
  }

  get confirmed(): boolean {
    return this.#confirmed;
  }

  #confirm(confirmed: boolean): void {
    if (confirmed === this.#confirmed) return;
    this.#confirmed = confirmed;
    this.#changed.emit();
  }
}
