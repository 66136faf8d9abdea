// The clipboard and USB.
import { type Failure, failure } from './failure.ts';

export const clipboardNeedsVBoxManage = failure('not-supported/clipboard', {
  message: "The gateway cannot change this VM's shared clipboard.",
  nextStep: 'On its host, run `VBoxManage controlvm {vm} clipboard mode bidirectional`.',
});

export const noUsb = failure('usb-refused/no-usb', {
  message: "This machine's server has no USB.",
  nextStep: "Only VirtualBox's VRDP server takes devices.",
});

export const usbOnOtherMonitor = failure('usb-refused/monitor', {
  message: 'USB devices go through the console of monitor 1.',
  nextStep: 'Add it there.',
});

export const tooManyUsbDevices = failure('usb-refused/limit', {
  message: 'The VM already has {limit} remote devices.',
  nextStep: 'Remove one first.',
});

export const resizeWouldUnplug = failure('not-allowed/usb-attached', {
  message: "Asking the guest for a new size takes a new connection, which would unplug the VM's USB devices.",
  nextStep: 'Remove them first, or change the resolution inside the guest.',
});

/** A device's problem is one text. */
export const asReason = ({ message, nextStep }: Failure): string => `${message} ${nextStep}`;
