import { failure } from './failure.ts';

export const noSuchRecording = failure('no-such-recording', {
  status: 404,
  message: 'There is no such recording, or it is not yours to watch.',
  nextStep: 'Choose one from the list. Old ones are deleted automatically.',
});

export const stillRecording = failure('still-recording', {
  message: 'This recording is still running.',
  nextStep: 'Stop it, or wait until its console closes.',
});

export const recordingDiskFull = failure('not-recording/disk-full', {
  message: "The gateway's disk is full.",
  nextStep: 'Consoles stay open. Make room on it.',
});

export const recordingUnwritable = failure('not-recording/unwritable', {
  message: 'The gateway cannot write to its folder of recordings ({reason}).',
  nextStep: "Consoles stay open. See the gateway's log.",
});

export const partOfRecordingMissing = failure('recording-incomplete', {
  message: 'A part of the recording did not arrive ({reason}).',
  nextStep: 'Try again. A proxy in front of the gateway must pass Range requests on.',
});

export const notARecording = failure('unplayable/not-a-recording', {
  message: 'This is not a vrdp-web recording.',
  nextStep: 'Choose a .vrdprec file, exactly as it was downloaded.',
});

export const recordingDamaged = failure('unplayable/damaged', {
  message: 'The recording is cut off or damaged before its first picture.',
  nextStep: 'If this is a copy, download it again.',
});

export const recordingTooNew = failure('unplayable/too-new', {
  message: 'The recording has format version {version}, and this vrdp-web reads up to {latest}.',
  nextStep: 'Upgrade vrdp-web.',
});

export const badVideoPart = failure('no-video/bad-part', {
  message: 'That is not a part of this recording.',
  nextStep: 'Give two times from 0:00 to {whole}, the earlier one first.',
});

export const noVideoEncoder = failure('no-video/no-encoder', {
  message: 'This browser cannot make a video.',
  nextStep: 'Use a current Chrome, Edge, Firefox or Safari.',
});

export const videoTooLarge = failure('no-video/too-large', {
  message: 'The video would be larger than {limit} GB.',
  nextStep: 'Choose a shorter part, or a higher speed.',
});

export const videoFailed = failure('no-video/failed', {
  message: 'The video could not be made: {reason}',
  nextStep: 'Try another part, or another browser.',
});
