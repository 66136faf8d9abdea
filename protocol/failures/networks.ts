import { failure } from './failure.ts';

export const noSuchNetwork = failure('not-found/network', {
  status: 404,
  message: 'The host has no such network.',
  nextStep: 'Choose one that it lists now.',
});

export const networkNameTaken = failure('name-taken/network', {
  message: 'There is already a NAT network named "{name}".',
  nextStep: 'Choose another name.',
});

export const subnetTaken = failure('in-use/subnet', {
  message: '{subnet} overlaps {other}, which is on the host\'s interface "{name}".',
  nextStep: 'Choose other addresses: the host could no longer reach that network.',
});

export const networkInUse = failure('in-use/network', {
  message: 'The network "{name}" is used by {vms}.',
  nextStep: 'Attach their adapters to another network first.',
});

export const hostOnlyDriverMissing = failure('kernel-module-missing/host-only', {
  status: 502,
  message: "VirtualBox's kernel module for host-only networks, vboxnetadp, is not loaded.",
  nextStep: 'On its host, run `sudo modprobe vboxnetadp`. A NAT network needs no such module.',
});

export const subnetForbidden = failure('virtualbox-failed/subnet', {
  status: 502,
  message: 'VirtualBox would not give a host-only network the addresses {subnet}.',
  nextStep: 'Choose a part of 192.168.56.0/21, or allow more in /etc/vbox/networks.conf on the host.',
});
