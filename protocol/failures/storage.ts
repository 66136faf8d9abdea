import { failure } from './failure.ts';

export const noSuchDisk = failure('not-found/disk', {
  status: 404,
  message: 'The VM has no such disk.',
  nextStep: 'Choose one that its storage lists now.',
});

export const noSuchMedium = failure('not-found/medium', {
  status: 404,
  message: 'The library has no {path}.',
  nextStep: 'Choose one that it lists now.',
});

export const noSuchController = failure('not-found/controller', {
  status: 404,
  message: 'The VM has no storage controller "{name}".',
  nextStep: 'Name one that it has, or none.',
});

export const mustBeOff = failure('wrong-state/not-off', {
  message: '{name} has to be powered off for that.',
  nextStep: 'Shut it down, or discard its saved state.',
});

export const noPortWhileRunning = failure('wrong-state/no-port', {
  message: 'While it runs, a VM can use only a spare port of a SATA or USB controller, and {name} has none.',
  nextStep: 'Shut it down first.',
});

export const controllersFull = failure('limit-reached/ports', {
  message: 'There is no free port that takes such a device.',
  nextStep: 'Detach a disk or a drive first.',
});

export const cannotShrink = failure('bad-request/shrink', {
  status: 400,
  message: 'The disk already holds {sizeMb} MB, and can only grow.',
  nextStep: 'Give a larger size.',
});

export const cannotGrow = failure('disk-fixed', {
  message: 'VirtualBox cannot grow a disk of fixed size.',
  nextStep: 'Add another disk, or copy this one with `VBoxManage clonemedium --variant Standard`.',
});

export const noRoom = failure('no-room/disks', {
  status: 507,
  message: 'That needs about {neededMb} MB, and the disk of {folder} has {freeMb} MB free.',
  nextStep: 'Free some space there, or take less: a disk that grows with use, or a linked clone.',
});

export const fileInTheWay = failure('name-taken/disk', {
  message: '{path} is already there, and was not touched.',
  nextStep: 'Choose another path, or attach that disk.',
});

export const notADisk = failure('bad-request/disk', {
  status: 400,
  message: '{path} is not there, or is no disk image that VirtualBox knows.',
  nextStep: 'Give the full path of a VDI, VMDK or VHD file on the host.',
});

export const othersDisk = failure('not-allowed/disk', {
  status: 403,
  message: 'That disk belongs to a VM that you may not configure.',
  nextStep: "Ask the host's administrator.",
});

export const diskLeadsElsewhere = failure('not-allowed/disk-format', {
  status: 403,
  message: 'A disk of that kind can name other files of the host.',
  nextStep: "Choose a VDI or VHD file that stands alone, or ask the host's administrator.",
});

export const mediumInUse = failure('in-use/medium', {
  message: '{name} is still needed by a VM, a snapshot or a linked clone, and was not touched.',
  nextStep: 'Detach it everywhere, and delete the snapshots and clones that rest on it.',
});

export const stopToClone = failure('wrong-state/clone', {
  message: '{name} is running, so its disks cannot be copied as they are.',
  nextStep: 'Shut it down, clone one of its snapshots, or make a linked clone.',
});

export const mayNotCreateThere = failure('not-allowed/clone', {
  status: 403,
  message: 'A clone joins the groups of its original, and you may not create VMs in {group}.',
  nextStep: 'Ask for the permission "create" on that group, or on the host.',
});

export const badCloneName = failure('bad-request/clone-name', {
  status: 400,
  message: 'The name "{name}" {problem}.',
  nextStep: 'Choose a shorter one.',
});

export const someClonesMade = failure('partly-done/clones', {
  status: 502,
  message: '{made} of {count} clones were made, and stay. {name} failed: {reason}',
  nextStep: '{nextStep} Then make the rest, from number {next}.',
});

export const stopToDelete = failure('wrong-state/delete', {
  message: '{name} has to be stopped before it is deleted.',
  nextStep: 'Shut it down, or power it off.',
});

export const filesRemain = failure('partly-done/files', {
  status: 502,
  message: 'The VM was removed, but these files could not be deleted: {paths}.',
  nextStep: 'Check their permissions on the host, and delete them there.',
});
