import { bytes, type Field, flag, oneOf, optional, record, u32 } from '../relay/fields.ts';
import { message } from '../relay/message.ts';
import { isPlayableRate } from './pcm.ts';

/** A block's length is 16 bits in RDP. */
const pcm = bytes(0x10000);
/** The page sizes its buffers by it. */
const sampleRate: Field<number> = {
  read(reader) {
    const rate = reader.u32();
    if (!isPlayableRate(rate)) throw reader.error(`a rate of ${rate} Hz cannot be played`);
    return rate;
  },
  write: u32.write,
};
const format = record({ sampleRate, channels: oneOf([1, 2]), bits: oneOf([8, 16]) });

/** Viewer to gateway. Nobody gets sound without asking, and a muted viewer costs nothing. */
export const listenMessage = message(0x40, 'listen', { listening: flag });

/** Gateway to viewer, as soon as the server has sent it. */
export const soundMessage = message(0x41, 'sound', { format, pcm });

/** Gateway to viewer: what the guest records, if anything, and whether another viewer is speaking. */
export const recordingMessage = message(0x42, 'recording', {
  recording: optional(record({ id: u32, format })),
  taken: flag,
});

/** Viewer to gateway, in the format of the recording that it names. The first to speak keeps the guest's ear. */
export const voiceMessage = message(0x43, 'voice', { id: u32, pcm });

/** Viewer to gateway: it has stopped speaking. */
export const voiceEndMessage = message(0x44, 'voice end', {});

/** Gateway to viewer, on joining: the server has no sound channel. */
export const noSoundMessage = message(0x45, 'no sound', {});

/** Gateway to viewer, on joining: the server is VirtualBox's, which never asks for a microphone. */
export const noMicrophoneMessage = message(0x46, 'no microphone', {});
