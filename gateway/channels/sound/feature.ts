import { listenMessage, noSoundMessage, soundMessage } from '../../../protocol/sound/messages.ts';
import { SoundChannel } from '../../../protocol/sound/sound-channel.ts';
import type { ConsoleFeature, Viewer } from '../../core/consoles/console-feature.ts';

/** Behind more than this, sound would arrive too late to be played. */
const MAX_BACKLOG_BYTES = 512 * 1024;

/** The guest's sound, to every viewer who listens. */
export const soundFeature: ConsoleFeature = ({ monitor }) => {
  const channel = new SoundChannel();
  const listeners = new Set<Viewer>();
  channel.onBlock((block) => {
    if (listeners.size === 0) return;
    const bytes = soundMessage.encode(block);
    for (const viewer of listeners) if (viewer.backlog < MAX_BACKLOG_BYTES) viewer.sendEncoded(bytes);
  });

  return {
    // VirtualBox plays to every connection, so a window for each monitor would make an echo.
    staticChannels: monitor === 1 ? [channel] : [],

    join(viewer) {
      if (monitor === 1 && !channel.granted) viewer.send(noSoundMessage, {});
      viewer.on(listenMessage, 'sound', ({ listening }) => {
        if (listening) listeners.add(viewer);
        else listeners.delete(viewer);
      });
      viewer.lifetime.add(() => listeners.delete(viewer));
    },
  };
};
