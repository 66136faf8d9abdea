import { keyUpMessage, releaseLeftoverButtonsMessage } from '../../../protocol/input/messages.ts';
import type { KeyCode } from '../../../protocol/keyboard/scancodes.ts';
import type { ConsoleHost } from '../host.ts';

const byHost = new WeakMap<ConsoleHost, Leftovers>();

/**
 * What a lost connection may have left down in the guest, for the next one to release. That is all
 * that was ever pressed: a connection that has stalled goes on taking releases, and delivers none.
 */
export class Leftovers {
  /** The first call has to come before the first session. */
  static of(host: ConsoleHost): Leftovers {
    if (!byHost.has(host)) byHost.set(host, new Leftovers(host));
    return byHost.get(host)!;
  }

  readonly keys = new Set<KeyCode>();
  buttons = 0;

  private constructor(host: ConsoleHost) {
    host.onSession((session) => {
      if (session.can('control')) {
        for (const key of this.keys) session.send(keyUpMessage, { key });
        if (this.buttons) session.send(releaseLeftoverButtonsMessage, { buttons: this.buttons });
      }
      session.lifetime.add(() => {
        if (session.lost) return;
        this.keys.clear();
        this.buttons = 0;
      });
    });
  }
}
