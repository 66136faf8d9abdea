// Moving files into and out of a guest.
import { failure } from './failure.ts';

export const guestLogonRefused = failure('guest-logon-refused', {
  status: 403,
  message: 'The guest refused the logon.',
  nextStep: 'Give a user and password of the guest itself. Windows takes no PIN, and no empty password.',
});

export const badGuestLogon = failure('bad-request/guest-logon', {
  status: 400,
  message: 'That cannot be a logon.',
  nextStep: 'Give a user and a password of at most {limit} characters, without control characters.',
});

export const guestNotRunning = failure('wrong-state/guest-not-running', {
  message: 'The VM is not running, so its files are out of reach.',
  nextStep: 'Start or resume it, and try again.',
});

export const guestSilent = failure('guest-silent', {
  status: 504,
  message: 'The Guest Additions do not answer.',
  nextStep: 'Wait until the guest has started. If it has, restart it, or install them there.',
});

export const badGuestPath = failure('bad-request/guest-path', {
  status: 400,
  message: '“{path}” cannot be used as a path in the guest.',
  nextStep: 'Give a whole path of at most 2048 bytes, without “..”, such as /tmp or C:\\Users.',
});

export const badFileName = failure('bad-request/file-name', {
  status: 400,
  message: 'The name “{name}” cannot be used: {reason}.',
  nextStep: 'Choose another name, or pack the file into an archive.',
});

export const noSuchFile = failure('no-such-file', {
  status: 404,
  message: 'The guest has no “{path}” that this user can see.',
  nextStep: 'Check the path, or log on as another user.',
});

export const notAFolder = failure('not-a-folder', {
  message: '“{path}” is not a folder.',
  nextStep: 'Choose a folder.',
});

export const notAFile = failure('not-a-file', {
  message: '“{path}” is not a plain file.',
  nextStep: 'Choose a file. To download a folder, pack it into an archive in the guest.',
});

export const nameTaken = failure('file-exists', {
  message: 'The guest already has “{path}”.',
  nextStep: 'Nothing was replaced. Choose another name.',
});

export const alreadyThere = failure('file-exists/command', {
  message: 'Already there: {names}.',
  nextStep: 'Add --replace to replace files. A folder is never replaced.',
});

export const guestDenied = failure('guest-refused/denied', {
  status: 403,
  message: 'The guest does not let this user do that with “{path}”.',
  nextStep: 'Choose another folder, or log on as another user.',
});

export const fileInUse = failure('guest-refused/in-use', {
  message: 'A program in the guest is using “{path}”.',
  nextStep: 'Close it there, and try again.',
});

export const guestRefused = failure('guest-refused', {
  status: 502,
  message: '{reason}',
  nextStep: 'Check the guest, and try again.',
});

export const guestDiskFull = failure('guest-disk-full', {
  status: 507,
  message: "The guest's disk has no room for that in “{path}”.",
  nextStep: 'Free some space there, or choose a folder on another disk.',
});

export const noRoomOnHost = failure('host-disk-full', {
  status: 507,
  message: "The host's disk, which files pass through, has no room for that.",
  nextStep: "Free some space on the disk of VirtualBox's machine folder.",
});

export const cannotStage = failure('host-folder-unusable', {
  status: 502,
  message: "Files pass through VirtualBox's machine folder on the host, which could not be used ({error}).",
  nextStep: "Have the host's administrator check that folder.",
});

export const earlierFilesMoved = failure('guest-refused/half-replaced', {
  status: 502,
  message: 'The guest failed while files were being replaced. Any that are missing are in “{path}”.',
  nextStep: 'Move them back, or upload again.',
});

export const tooManyEntries = failure('limit-reached/upload-entries', {
  status: 413,
  message: 'An upload can have at most {limit} files and folders.',
  nextStep: 'Send them in parts, or as an archive.',
});

export const tooManyTransfers = failure('limit-reached/transfers', {
  status: 429,
  message: 'This host is busy with {limit} others of that kind.',
  nextStep: 'Try again when one has ended.',
});

export const transferCancelled = failure('transfer-cancelled', {
  message: 'The transfer was cancelled.',
  nextStep: 'Nothing was changed.',
});

export const transferCut = failure('transfer-cut', {
  message: 'The link to the gateway was cut during the transfer.',
  nextStep: 'No half file is left under its name. Check your network, and try again.',
});

export const transferIdle = failure('transfer-cut/idle', {
  message: 'The transfer waited for {minutes} minutes, and was given up.',
  nextStep: 'Try again.',
});

export const unreadableFile = failure('unreadable-file', {
  message: '“{path}” could not be read on this computer, or has changed since it was chosen.',
  nextStep: 'Choose it again.',
});

export const noEmptyDrive = failure('no-empty-drive', {
  message: 'The VM has no empty optical drive.',
  nextStep: 'Take a disc out, or add a drive while the VM is off.',
});

export const noAdditionsDisc = failure('no-additions-disc', {
  message: 'This VirtualBox came without the disc of the Guest Additions.',
  nextStep: 'Install it on the host. Debian and Ubuntu call it `virtualbox-guest-additions-iso`.',
});

export const downloadGone = failure('no-such-download', {
  status: 404,
  message: 'That download has been fetched, or has lapsed.',
  nextStep: 'Download the file again.',
});

/** Those of any call into the guest. */
export const GUEST_FAILURES = [
  guestLogonRefused,
  badGuestLogon,
  guestNotRunning,
  guestSilent,
  badGuestPath,
  badFileName,
  noSuchFile,
  notAFolder,
  nameTaken,
  guestDenied,
  fileInUse,
  guestRefused,
  guestDiskFull,
  tooManyTransfers,
];
