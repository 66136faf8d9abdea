import { clipboardFeature } from '../channels/clipboard/feature.ts';
import { inputFeature } from '../channels/input/feature.ts';
import type { EncoderPool } from '../channels/picture/encoder-threads.ts';
import { pictureFeature } from '../channels/picture/feature.ts';
import { videoFeature } from '../channels/picture/video.ts';
import { screenTextFeature } from '../channels/screen-text/feature.ts';
import { soundFeature } from '../channels/sound/feature.ts';
import { microphoneFeature } from '../channels/sound/microphone.ts';
import { usbFeature } from '../channels/usb/feature.ts';
import { viewFeature } from '../channels/view/feature.ts';
import type { EquipConsole } from '../core/consoles/console-feature.ts';
import { expiryPart } from '../services/embedding/expiry.ts';
import type { LiveSessions } from '../services/live-sessions/live-sessions.ts';
import { ConsoleRecording, type RecordingParts } from '../services/recording/console-recording.ts';
import { clipboardPresenceOf } from '../virtualbox/routes/clipboard.ts';

/** What each console is made of. A viewer joins the parts in this order. */
export const equipConsoles =
  (
    encoders: EncoderPool,
    recording: RecordingParts,
    liveSessions: LiveSessions,
    isOrphan: (machineId: string) => boolean,
  ): EquipConsole =>
  (console) => {
    const picture = pictureFeature(console, encoders);
    return [
      picture,
      inputFeature(console, isOrphan),
      viewFeature(console),
      clipboardFeature(console, clipboardPresenceOf),
      screenTextFeature(console, picture.demand),
      soundFeature(console),
      microphoneFeature(console),
      videoFeature(console),
      usbFeature(console),
      expiryPart,
      new ConsoleRecording({ ...console, scheduler: picture.scheduler }, recording),
      liveSessions.feature(console),
    ];
  };
