import { flag, optional, text } from '../relay/fields.ts';
import { message, type Payload } from '../relay/message.ts';
import { MAX_NAME_LENGTH } from './format.ts';

/** Gateway to every viewer, on joining and at each change, and always before anything is recorded. */
export const recordingMessage = message(0x90, 'screen recording', {
  active: flag,
  /** Who asked for it. Absent for a recording by policy. */
  startedBy: optional(text(MAX_NAME_LENGTH * 3)),
  /** Whether this viewer may now start one, or stop the one that runs. */
  switchable: flag,
  /** Why a recording that should run does not. */
  problem: optional(text(1024)),
});

export type RecordingState = Payload<typeof recordingMessage>;

/** Viewer to gateway: starts or stops a recording on demand. */
export const recordMessage = message(0x91, 'record', { on: flag });
