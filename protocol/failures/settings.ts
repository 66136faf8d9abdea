import { failure } from './failure.ts';

export const badSetting = failure('bad-request/setting', {
  status: 400,
  message: '{label} {problem}.',
  nextStep: 'Correct {setting}. Nothing was changed.',
});

export const settingFixed = failure('wrong-state/setting', {
  message: '{setting} cannot be changed {reason}.',
  nextStep: '{remedy}',
});

export const changedMeanwhile = failure('settings-changed', {
  message: 'Nothing was changed, because someone has changed this meanwhile: {changes}.',
  nextStep: 'Look at the settings as they are now, and make your change again.',
});

export const reachesHost = failure('not-allowed/host', {
  status: 403,
  message: "This would {reach}, which only the host's administrator may do.",
  nextStep: 'Leave that out, or ask someone who has "administer" on the host.',
});

export const moveWidensAccess = failure('not-allowed/move', {
  status: 403,
  message: 'In {groups}, someone would be allowed more on this VM than now.',
  nextStep: 'Choose another group, or ask someone who manages accounts to move it.',
});

export const foldersNest = failure('folders-nest', {
  message:
    "The VM's folder cannot move, because {inner} would be, or is, inside the folder of the VM {outer}.",
  nextStep: 'Give that group another name than the VM has.',
});

export const settingsUnreadable = failure('settings-unreadable', {
  message: 'The settings in {path} cannot be read.',
  nextStep: 'A wholly encrypted VM, or one from before VirtualBox 5.0, is changed with VBoxManage.',
});

export const noAutostart = failure('not-supported/autostart', {
  message: 'The host is not set up to start VMs by itself: {reason}',
  nextStep:
    'Set up VirtualBox\'s autostart service there, with "VBoxManage setproperty autostartdbpath FOLDER".',
});

export const changeUndone = failure('change-failed/undone', {
  message: '{reason} What had been changed until then was put back.',
  nextStep: '{remedy}',
});

export const changeHalfMade = failure('change-failed/partly', {
  message: '{reason} What could be was put back, but this differs from before: {changes}.',
  nextStep: '{remedy}',
});

export const changeUnknown = failure('change-failed/unknown', {
  message: '{reason} What took effect could not be read.',
  nextStep: 'Look at the settings once the host answers again.',
});

export const noSuchUsbDevice = failure('not-found/usb-device', {
  status: 404,
  message: 'The host has no such USB device.',
  nextStep: 'It may have been unplugged. List the devices again.',
});

export const noUsbController = failure('no-usb-controller', {
  message: 'The VM has no USB controller.',
  nextStep: 'Shut it down, and choose one in its settings.',
});

export const CHANGE_FAILURES = [
  badSetting,
  settingFixed,
  changedMeanwhile,
  reachesHost,
  moveWidensAccess,
  foldersNest,
  settingsUnreadable,
  noAutostart,
  changeUndone,
  changeHalfMade,
  changeUnknown,
];
