// `reason` is always VirtualBox's own words, in the host's language.
import { failure } from './failure.ts';
import { vmEncrypted } from './passwords.ts';
import { SSH_FAILURES } from './ssh.ts';

const unreachable = <Message extends string, Step extends string>(
  cause: string,
  message: Message,
  nextStep: Step,
) => failure(`host-unreachable/${cause}`, { status: 502, message, nextStep });

export const cannotRunVBoxManage = unreachable(
  'program',
  '{path} could not be run ({error}).',
  'Install VirtualBox, or give the path of its VBoxManage with --vboxmanage, or as the `vboxmanage` of that host.',
);

export const webServiceAway = unreachable(
  'network',
  '{address} cannot be reached ({error}).',
  'Check that vboxwebsrv runs there and listens on that address, and any firewall on the way.',
);

export const webServiceUntrusted = unreachable(
  'certificate',
  '{address} cannot be reached ({error}).',
  "Give the service's certificate, or its authority's, as this host's `ca`.",
);

export const notWebService = unreachable(
  'other-server',
  '{address} answered with HTTP status {status}, but not as vboxwebsrv does.',
  "Check the host's address: vboxwebsrv listens on port 18083 by default.",
);

export const logonEnded = unreachable(
  'logon-ended',
  'vboxwebsrv has ended the logon.',
  "Check the VM's state, and try again.",
);

export const logonRefused = failure('host-refused', {
  status: 502,
  message: 'vboxwebsrv refused the logon.',
  nextStep:
    "Check this host's user name and password. By default they are those of an account on that computer.",
});

export const hostSilent = failure('host-timeout', {
  status: 504,
  message: '{source} gave no sign of life for {seconds} s.',
  nextStep: 'Check that the VirtualBox host is responsive; the action may still complete there.',
});

export const notUnderstood = failure('host-not-understood', {
  status: 502,
  message: 'The answer to {request} was not understood.',
  nextStep: 'Try it on that host, and see what it says. The gateway knows VirtualBox 5.2 to 7.2.',
});

export const driverMissing = failure('kernel-module-missing', {
  status: 502,
  message: "VirtualBox's kernel module is not loaded, so VMs cannot start.",
  nextStep:
    'On its host, run `sudo /sbin/vboxconfig`; on Debian or Ubuntu, `sudo dpkg-reconfigure virtualbox-dkms`.',
});

export const notAVm = failure('not-a-vm', {
  status: 404,
  message: 'That is not a VirtualBox VM.',
  nextStep: 'Choose a machine whose kind is "virtualbox".',
});

export const notInDemo = failure('not-in-demo', {
  message: "The demo's VMs cannot do that.",
  nextStep: 'Try it on a real VirtualBox.',
});

export const needsVBoxManage = failure('not-supported/web-service', {
  message: '{host} is reached through vboxwebsrv, which the gateway does not use for that.',
  nextStep: 'Reach the host as ssh://USER@HOST, or run a gateway on it.',
});

export const tooOldToEdit = failure('not-supported/version', {
  message: 'Making and changing VMs needs VirtualBox 7.0, and {host} has {version}.',
  nextStep: 'Upgrade VirtualBox there. Consoles, power and snapshots work as they are.',
});

export const changingHands = failure('gateway-unreachable/changing-hands', {
  status: 503,
  message: "Another gateway is taking this VM's host over.",
  nextStep: 'Try again in a moment.',
});

export const notWatched = failure('gateway-unreachable/not-watched', {
  status: 503,
  message: 'No word of this comes from the gateway that watches the host.',
  nextStep: 'Check that it runs, and that the gateways reach each other at their --link addresses.',
});

export const noSuchHost = failure('not-found/host', {
  status: 404,
  message: 'There is no such host.',
  nextStep: 'Choose one from the list of hosts.',
});

export const nameTaken = failure('name-taken/vm', {
  message: 'This host already has a VM named "{name}".',
  nextStep: 'Choose another name.',
});

export const folderLeftOver = failure('name-taken/folder', {
  message:
    'A VM of that name would be kept in {folder}, which already holds {file}. Nothing there was touched.',
  nextStep: 'Choose another name. If that is a VM which you still want, register its .vbox file.',
});

export const notFound = failure('not-found/reported', {
  status: 404,
  message: '{reason}',
  nextStep: 'Check that it still exists: it may have been removed or renamed.',
});

export const noSuchVm = failure('not-found/vm', {
  status: 404,
  message: 'VirtualBox has no such VM.',
  nextStep: 'Check that it still exists: it may have been removed.',
});

export const noSuchSnapshot = failure('not-found/snapshot', {
  status: 404,
  message: 'The VM has no such snapshot any more. Nothing was changed.',
  nextStep: 'Choose one that it has now.',
});

export const noSuchDrive = failure('not-found/drive', {
  status: 404,
  message: 'The VM has no such optical drive.',
  nextStep: 'Choose one from its details.',
});

export const noSuchTarget = failure('not-found/target', {
  status: 404,
  message: 'There is no such target among the VMs that you administer.',
  nextStep: 'Choose one from the list.',
});

export const inaccessible = failure('inaccessible', {
  message: "VirtualBox cannot read this VM's settings.",
  nextStep:
    'Put its settings file back, or mount the disk that holds it. `VBoxManage showvminfo` names the file.',
});

export const accessDenied = failure('access-denied', {
  message: '{reason}',
  nextStep: "Check the VM's state, and try again.",
});

export const wrongState = failure('wrong-state/known', {
  message: '{name} is in the state "{state}", which does not allow that.',
  nextStep: 'Choose what its menu offers now.',
});

export const stateRefused = failure('wrong-state/reported', {
  message: '{reason}',
  nextStep: "Check the VM's state, and choose what its menu offers now.",
});

export const alreadyRunning = failure('wrong-state/running', {
  message: '{name} is already running.',
  nextStep: 'Open its console.',
});

export const alreadyStarted = failure('wrong-state/paused', {
  message: '{name} is already running, but paused.',
  nextStep: 'Resume it.',
});

export const stillRunning = failure('timed-out/shutdown', {
  message: '{name} is still running {seconds} s after its power button was pressed.',
  nextStep: 'See whether its guest asks something or ignores the button. Wait longer, or power it off.',
});

export const notShutDown = failure('wrong-state/not-shut-down', {
  message: '{name} did not shut down, but ended in the state "{state}".',
  nextStep: "The VM's VBox.log has the cause.",
});

export const restoredNotStarted = failure('restored-not-started', {
  status: 502,
  message: 'The snapshot was restored, but the VM did not start. {reason}',
  nextStep: '{advice}',
});

export const notRunning = failure('wrong-state/not-running', {
  message: 'The VM is not running.',
  nextStep: 'Start it first.',
});

export const mustBeStopped = failure('wrong-state/not-stopped', {
  message: '{name} has to be stopped to restore a snapshot.',
  nextStep: 'Shut it down first, or have it powered off with ?poweroff=true.',
});

export const discsFixed = failure('wrong-state/saved', {
  message: 'The discs of a saved VM cannot be changed.',
  nextStep: 'Start it, or discard its saved state.',
});

export const targetNotOff = failure('wrong-state/target', {
  message: '{name} is in the state "{state}".',
  nextStep: 'Choose a target that is powered off.',
});

export const snapshotRefused = failure('wrong-state/snapshots', {
  message: '{reason}',
  nextStep: 'Delete other snapshots of this VM first, or restore another one.',
});

export const lockedByOther = failure('locked/other', {
  message: '{reason}',
  nextStep: 'Close whatever else is changing this VM, such as its settings window, and try again.',
});

export const betweenSessions = failure('locked/changing', {
  message: '{reason}',
  nextStep: 'The VM is starting or stopping. Try again in a moment.',
});

export const tooManyCalls = failure('locked/queue', {
  message: 'Too many requests are waiting for this VM.',
  nextStep: 'Try again shortly.',
});

export const savedStateBroken = failure('saved-state/unreadable', {
  status: 502,
  message: 'Its saved state cannot be loaded. {reason}',
  nextStep:
    'Put the file back from a backup, or discard the saved state: the guest then starts as after a power cut.',
});

export const savedStateLacksFile = failure('saved-state/file-missing', {
  status: 502,
  message: 'Its saved state needs the file {path}, which is not there.',
  nextStep: 'Put the file back. Or discard the saved state, after which the drive can be changed.',
});

const failed = <Message extends string, Step extends string>(
  cause: string,
  message: Message,
  nextStep: Step,
) => failure(`virtualbox-failed/${cause}`, { status: 502, message, nextStep });

export const reportedFailure = failed(
  'reported',
  '{reason}',
  "Correct that and try again. The VM's VBox.log has the details.",
);
export const serviceNotStarted = failed(
  'service',
  '{reason}',
  "Try again. If VirtualBox's service keeps failing, VBoxSVC.log in its settings folder has the details.",
);
export const noVirtualisation = failed(
  'virtualisation',
  '{reason}',
  'Enable hardware virtualisation in the firmware, and stop other hypervisors such as KVM.',
);
export const driveLocked = failed(
  'drive-locked',
  '{reason}',
  'The guest has locked the drive: eject the disc there, or force the change.',
);
export const badImage = failed(
  'image',
  '{reason}',
  'The file is not a whole disc image: copy or download it again.',
);
export const diskFull = failed('disk-full', '{reason}', "Free some space on the host's disk.");
export const lowMemory = failed('memory', '{reason}', "Stop another VM, or reduce this one's memory.");
export const noInterface = failed(
  'interface',
  '{reason}',
  "Choose another interface in the VM's network settings.",
);
export const networkFailed = failed(
  'network',
  '{reason}',
  'Check the address and port, and any firewall on the way.',
);
export const hardwareDiffers = failed(
  'hardware',
  '{reason}',
  'The state does not match the VM: its hardware settings and disks must be the same.',
);
export const fileNotFound = failed(
  'file',
  '{reason}',
  'Put the missing file back, or detach it from the VM.',
);
export const fileMissing = failed(
  'named-file',
  'The VM needs the file {path}, which is not there.',
  'Put it back, or detach it from the VM.',
);

export const isoNotAllowed = failure('not-allowed/image', {
  status: 403,
  message: 'That is not an image in an allowed folder.',
  nextStep: 'Choose a listed image. The operator allows folders with --iso-dir or isoFolders.',
});

export const folderUnreadable = failure('folder-unreadable', {
  message: 'The folder {path} cannot be read: {reason}',
  nextStep: "Check the folder's path and permissions on that host.",
});

export const tooManyIsos = failure('limit-reached/images', {
  message: 'The list stops at {folders} folders and {images} images.',
  nextStep: 'Allow narrower folders.',
});

/** What any question to a host may end in. */
export const HOST_FAILURES = [
  notAVm,
  changingHands,
  notInDemo,
  needsVBoxManage,
  tooOldToEdit,
  cannotRunVBoxManage,
  ...SSH_FAILURES,
  webServiceAway,
  webServiceUntrusted,
  notWebService,
  logonEnded,
  logonRefused,
  hostSilent,
  notUnderstood,
  driverMissing,
  notFound,
  noSuchVm,
  inaccessible,
  vmEncrypted,
  accessDenied,
  wrongState,
  stateRefused,
  notRunning,
  lockedByOther,
  betweenSessions,
  tooManyCalls,
  reportedFailure,
  serviceNotStarted,
  diskFull,
  lowMemory,
  networkFailed,
  fileNotFound,
];

/** What giving a VM a name may end in besides. */
export const NAME_FAILURES = [nameTaken, folderLeftOver];

/** What a start may end in besides. */
export const START_FAILURES = [
  alreadyRunning,
  alreadyStarted,
  savedStateBroken,
  savedStateLacksFile,
  noVirtualisation,
  noInterface,
  hardwareDiffers,
  fileMissing,
  badImage,
];
