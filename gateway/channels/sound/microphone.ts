import { Emitter } from '../../../protocol/events/emitter.ts';
import {
  noMicrophoneMessage,
  recordingMessage,
  voiceEndMessage,
  voiceMessage,
} from '../../../protocol/sound/messages.ts';
import { MicrophoneChannel } from '../../../protocol/sound/microphone-channel.ts';
import { frameBytes } from '../../../protocol/sound/pcm.ts';
import type { ConsoleFeature, Viewer } from '../../core/consoles/console-feature.ts';

/** How far a viewer's sound may run ahead of the clock, as it does after a stall. The rest is dropped. */
const MAX_AHEAD_MS = 1000;
/** Allows for a sound card whose clock is a little fast. */
const CLOCK_TOLERANCE = 1.02;

/** One viewer's microphone at a time, while the guest records. */
export const microphoneFeature: ConsoleFeature = () => {
  const channel = new MicrophoneChannel();
  const changed = new Emitter();
  let recordingId = 0;
  let speaker: Viewer | undefined;
  let spokenUntil = 0;

  const setSpeaker = (viewer: Viewer | undefined) => {
    speaker = viewer;
    changed.emit();
  };
  channel.onChange(() => {
    recordingId++;
    setSpeaker(undefined);
  });

  return {
    needs: 'microphone',
    dynamicChannels: [channel],

    join(viewer, { isVirtualBox }) {
      // Its audio driver records at 64 bits, which its own server refuses. A mended one would just work.
      if (isVirtualBox) viewer.send(noMicrophoneMessage, {});
      const report = () =>
        viewer.send(recordingMessage, {
          recording: channel.recording && { id: recordingId, format: channel.recording.format },
          taken: speaker !== undefined && speaker !== viewer,
        });
      const fallSilent = () => speaker === viewer && setSpeaker(undefined);
      viewer.onControlChange(fallSilent);
      viewer.lifetime.add(fallSilent);
      viewer.lifetime.add(changed.subscribe(report));
      if (channel.recording) report();

      viewer.on(voiceEndMessage, 'microphone', fallSilent);
      viewer.on(voiceMessage, 'microphone', ({ id, pcm }) => {
        const { recording } = channel;
        if (!recording || id !== recordingId) return;
        if (!speaker) setSpeaker(viewer);
        const now = performance.now();
        if (speaker !== viewer || spokenUntil > now + MAX_AHEAD_MS) return;
        const ms = (1000 * pcm.length) / frameBytes(recording.format) / recording.format.sampleRate;
        spokenUntil = Math.max(spokenUntil, now) + ms / CLOCK_TOLERANCE;
        recording.write(pcm);
      });
    },
  };
};
