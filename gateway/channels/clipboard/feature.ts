import { promisify } from 'node:util';
import { constants, deflate } from 'node:zlib';
import { ClipboardChannel } from '../../../protocol/clipboard/clipboard-channel.ts';
import {
  CLIPBOARD_FORMATS,
  type ClipboardPresence,
  checkMessage,
  checkResultMessage,
  clipboardAvailableMessage,
  confirmedMessage,
  copiedMessage,
  fetchMessage,
  fetchResultMessage,
  MAX_CLIPBOARD_BYTES,
  offerMessage,
  offerResultMessage,
} from '../../../protocol/clipboard/messages.ts';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { ConsoleContext, ConsolePart, Viewer } from '../../core/consoles/console-feature.ts';
import type { Machine } from '../../core/machines/machine.ts';
import { Fetches } from './fetches.ts';
import { GuestPresence } from './guest-presence.ts';
import { Offers } from './offers.ts';

type AskHost = (machine: Machine) => Promise<ClipboardPresence>;
type Owner = Viewer | 'guest' | 'nobody';

/** Everyone learns that something was copied; the contents go only to the person in control, on request. */
export function clipboardFeature(console: ConsoleContext, askHost: AskHost): ConsolePart {
  const { lifetime, machine } = console;
  const channel = new ClipboardChannel();
  const fetches = new Fetches(channel, lifetime);
  const offers = new Offers(channel, fetches, lifetime);
  const presence = new GuestPresence(channel, () => askHost(machine), console);
  const copied = new Emitter<Owner>();
  let offeredBy: string | undefined;
  let guestCopiedLast = false;
  copied.subscribe((owner) => {
    guestCopiedLast = owner === 'guest';
  });
  channel.onGuestCopied(() => copied.emit('guest'));

  return {
    staticChannels: [channel],

    join(viewer) {
      // What one person has pasted, a password perhaps, is not left for the next to paste again.
      const clearForNewcomer = () => {
        if (viewer.inControl && viewer.principal.id !== offeredBy && offers.withdraw()) copied.emit('nobody');
      };
      clearForNewcomer();
      viewer.onControlChange(clearForNewcomer);

      if (!viewer.can('clipboard-to-guest') && !viewer.can('clipboard-from-guest')) return;
      const tell = (owner: Owner) =>
        viewer.send(copiedMessage, {
          by: owner === 'guest' ? owner : owner === viewer ? 'you' : 'other',
          formats: owner === 'guest' && mayFetch(viewer) ? channel.guestFormats : [],
        });
      viewer.send(clipboardAvailableMessage, { available: channel.open });
      if (guestCopiedLast) tell('guest');
      viewer.onControlChange(() => guestCopiedLast && tell('guest'));
      viewer.lifetime.add(copied.subscribe(tell));

      viewer.on(offerMessage, 'clipboard-to-guest', ({ id, ...contents }) => {
        offeredBy = viewer.principal.id;
        offers.offer(
          contents,
          (taken) => {
            if (taken) copied.emit(viewer);
            viewer.send(offerResultMessage, { id, taken });
          },
          (format, bytes) => viewer.audit('clipboard.to-guest', { format, bytes }),
        );
      });
      serveFetches(viewer, fetches);
      serveChecks(viewer, presence);
    },
  };
}

function serveChecks(viewer: Viewer, guest: GuestPresence): void {
  const report = () => viewer.send(confirmedMessage, { confirmed: guest.confirmed });
  if (guest.confirmed) report();
  viewer.lifetime.add(guest.onChange(report));
  let open = 0;
  viewer.on(checkMessage, 'clipboard-to-guest', async ({ id }) => {
    const presence = ++open > 1 ? 'unknown' : await guest.check();
    open--;
    viewer.send(checkResultMessage, { id, presence });
  });
}

const mayFetch = (viewer: Viewer) => viewer.inControl && viewer.can('clipboard-from-guest');

function serveFetches(viewer: Viewer, fetches: Fetches): void {
  let open = 0;
  viewer.on(fetchMessage, 'clipboard-from-guest', async ({ id, format }) => {
    const busy = ++open > CLIPBOARD_FORMATS.length || viewer.backlog > MAX_CLIPBOARD_BYTES;
    let result = busy ? 'busy' : await fetches.fetch(format, viewer.lifetime);
    if (typeof result !== 'string' && result.length > MAX_CLIPBOARD_BYTES) result = 'too-large';
    const answer =
      typeof result === 'string'
        ? { problem: result, data: new Uint8Array() }
        : { problem: undefined, data: await promisify(deflate)(result, { level: constants.Z_BEST_SPEED }) };
    open--;
    // Control may have moved on while the guest was answering.
    if (!mayFetch(viewer)) return;
    if (typeof result !== 'string') viewer.audit('clipboard.from-guest', { format, bytes: result.length });
    viewer.send(fetchResultMessage, { id, ...answer });
  });
}
