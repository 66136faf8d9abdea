import { failure } from './failure.ts';

export const groupNotAllowed = failure('not-allowed/create-in', {
  status: 403,
  message: 'You may not create VMs in {group}.',
  nextStep: 'Choose one of these groups, or one below it: {groups}.',
});

export const unknownOsType = failure('bad-request/os-type', {
  status: 400,
  message: 'VirtualBox knows no system "{osType}".',
  nextStep: 'Give an id such as Debian_64. `VBoxManage list ostypes` lists them.',
});

export const noSuchHostNetwork = failure('bad-request/network', {
  status: 400,
  message: 'The host has no network or interface "{name}" of that kind.',
  nextStep: 'Choose one of: {names}.',
});

export const tooMuchMemory = failure('bad-request/memory', {
  status: 400,
  message: 'The host has only {hostMb} MB of memory, so a VM with {memoryMb} MB could never start.',
  nextStep: 'Give it less.',
});

export const notUnattended = failure('not-supported/unattended', {
  message: 'VirtualBox cannot install from this image unattended.',
  nextStep: 'Create the VM without that, and answer the installer in its console.',
});

export const notInLibrary = failure('not-allowed/library', {
  status: 403,
  message: "{path} is not in the host's library.",
  nextStep: "Choose a listed file, or upload it. Only the host's administrator may give another full path.",
});

export const noSuchFile = failure('not-found/file', {
  status: 404,
  message: 'The host has no file {path}.',
  nextStep: "Check the path, which is the host's, and not that of your own computer.",
});

export const fileUnreadable = failure('file-unreadable', {
  message: '{path} cannot be read ({error}).',
  nextStep: 'Check its permissions on the host.',
});

export const notAnIso = failure('bad-file/not-iso', {
  status: 422,
  message: '{name} is not an ISO image: {reason}.',
  nextStep: 'Download the image again, and unpack it if it comes in an archive.',
});

export const notAnOva = failure('bad-file/not-ova', {
  status: 422,
  message: '{name} is not an appliance that can be imported: {reason}.',
  nextStep: 'Download it again, or export it anew as one .ova file.',
});

export const fileCut = failure('bad-file/cut', {
  status: 422,
  message: '{name} is cut short: it has {bytes} bytes, and needs at least {needed}.',
  nextStep: 'Download or copy it again.',
});

export const notASettingsFile = failure('bad-file/not-vbox', {
  status: 422,
  message: "{path} is not a VM's settings file.",
  nextStep: 'Give the .vbox file in the folder of the VM.',
});

export const alreadyRegistered = failure('name-taken/registered', {
  message: 'That VM is already registered, as "{name}".',
  nextStep: 'To have it twice, clone it.',
});

export const onlyHostAdministrator = failure('not-allowed/register', {
  status: 403,
  message: "A .vbox file can name any file on the host, so only the host's administrator may register one.",
  nextStep: 'Ask them, or import the VM as an appliance.',
});

export const reachesHost = failure('not-allowed/appliance', {
  status: 403,
  message: 'The appliance asks for access to the host: {access}.',
  nextStep:
    "Only the host's administrator can allow that, with `trust`. Or export it again without these settings.",
});

export const licenseNotAccepted = failure('bad-request/license', {
  status: 400,
  message: 'The appliance comes with a licence.',
  nextStep: 'Read it in the preview, and accept it.',
});

export const wrongNames = failure('bad-request/names', {
  status: 400,
  message: 'The appliance needs a different name for each of its VMs, of which it has {count}.',
  nextStep: 'Give that many.',
});

export const mustBeOffToExport = failure('wrong-state/export', {
  message: '{name} has to be stopped to be exported.',
  nextStep: 'Shut it down first.',
});

export const nameUnfitToExport = failure('not-supported/export-name', {
  message:
    'VirtualBox names the disks in an appliance after the VM, and cannot import them with {sign} in that name.',
  nextStep: 'Rename the VM, and export it then.',
});

export const ovaDamaged = failure('bad-file/damaged', {
  status: 422,
  message: 'The appliance is damaged. {reason}',
  nextStep: 'Download it again, or export it anew.',
});

export const noExport = failure('not-found/export', {
  status: 404,
  message: 'This VM has no export waiting.',
  nextStep: 'Export it first.',
});

export const folderNotWritable = failure('folder-not-writable', {
  message: 'The folder {folder} on the host cannot be written to ({error}).',
  nextStep: 'Let the user who runs VirtualBox write there. Uploads go to the first of the ISO folders.',
});

export const noRoomToExport = failure('no-room/export', {
  status: 507,
  message: 'The export may need up to {neededMb} MB in {folder}, where {freeMb} MB are free.',
  nextStep: 'Free some space there, or export to another disk with `VBoxManage export`.',
});

export const notEnoughSpace = failure('no-room/library', {
  status: 507,
  message: 'That needs {neededMb} MB in {folder}, where {freeMb} MB are free.',
  nextStep: "Free some space on the host's disk, or discard unfinished uploads.",
});

export const uploadDiskFull = failure('no-room/meanwhile', {
  status: 507,
  message: 'The disk of {folder} has filled up.',
  nextStep: 'Free some space, and choose the file again: the upload goes on where it stopped.',
});

export const badUploadName = failure('bad-request/upload-name', {
  status: 400,
  message: "The file's name {problem}.",
  nextStep: 'Rename the file.',
});

export const uploadNameTaken = failure('name-taken/upload', {
  message: 'The library already has a file {name}.',
  nextStep: 'Choose it from the list, or rename yours.',
});

export const tooManyUploads = failure('limit-reached/uploads', {
  message: 'You have {limit} unfinished uploads on this host.',
  nextStep: 'Finish or discard some.',
});

export const noSuchUpload = failure('not-found/upload', {
  status: 404,
  message: 'There is no such upload among yours.',
  nextStep: 'Begin it again.',
});

export const uploadInUse = failure('in-use/upload', {
  message: '{name} is in use.',
  nextStep: 'Eject it from each VM that has it, or wait for its import to end.',
});

export const uploadOutOfStep = failure('upload-out-of-step', {
  message: 'The upload is not at that offset.',
  nextStep: 'Ask for its offset with HEAD, and go on from there.',
});

export const uploadCut = failure('gateway-unreachable/upload', {
  status: 503,
  message: 'The upload was cut off ({reason}).',
  nextStep: 'Choose the same file again: it goes on where it stopped.',
});

/** What reading a file that someone has named may end in. */
export const IMAGE_FAILURES = [notInLibrary, noSuchFile, fileUnreadable, notAnIso, notAnOva, fileCut];
