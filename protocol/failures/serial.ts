// Why a serial port is not connected, or is not private.
import { failure } from './failure.ts';

const SET_UP = 'Set it up as a socket or pipe on this computer.';
const STOP_FIRST = 'Shut the VM down, and then set it up as a socket or pipe.';
const ELSEWHERE =
  "In the VM's settings on its host, make it a TCP server, and let a firewall admit only the gateway.";

const unusable = <Message extends string>(cause: string, message: Message, nextStep: string) =>
  failure(`serial-unusable/${cause}`, { message, nextStep });

const OFF = 'COM{number} is switched off.';
export const portOff = unusable('off', OFF, SET_UP);
export const portOffInUse = unusable('off-in-use', OFF, STOP_FIRST);
export const portOffElsewhere = unusable('off-elsewhere', OFF, ELSEWHERE);

const DISCONNECTED = 'COM{number} is not connected.';
export const portDisconnected = unusable('disconnected', DISCONNECTED, SET_UP);
export const portDisconnectedInUse = unusable('disconnected-in-use', DISCONNECTED, STOP_FIRST);
export const portDisconnectedElsewhere = unusable('disconnected-elsewhere', DISCONNECTED, ELSEWHERE);

const TAKEN = 'COM{number} is connected to {path}, in the mode “{mode}”.';
export const portTaken = unusable('taken', TAKEN, SET_UP);
export const portTakenInUse = unusable('taken-in-use', TAKEN, STOP_FIRST);
export const portTakenElsewhere = unusable('taken-elsewhere', TAKEN, ELSEWHERE);

const OPEN = 'COM{number} listens on TCP port {path} of every interface, with no password.';
export const portOpen = failure('serial-exposed', { message: OPEN, nextStep: SET_UP });
export const portOpenInUse = failure('serial-exposed/in-use', { message: OPEN, nextStep: STOP_FIRST });
export const portOpenElsewhere = failure('serial-exposed/elsewhere', {
  message: OPEN,
  nextStep: 'Let a firewall on its host admit only the gateway.',
});

export const portShared = failure('serial-unusable/shared', {
  message: 'Another VM that runs has a serial port at {path} too, so what answers there may not be this one.',
  nextStep: 'Give one of them another path or port, or stop the other and restart this one.',
});

export const socketPathTooLong = failure('socket-path-too-long', {
  message: "The data folder's path is too long for a socket.",
  nextStep: 'Start the gateway with a shorter --data-dir.',
});

export const serialVmStopped = failure('unavailable/serial-vm-stopped', {
  message: 'The VM is not running.',
  nextStep: 'Its serial console connects when it does.',
});

export const portGone = failure('unavailable/serial-gone', {
  message: 'The gateway no longer lists this port.',
  nextStep: 'Choose a machine from the list.',
});

export const portClosed = failure('connection-lost/serial', {
  message: 'The serial port has closed.',
  nextStep: 'It connects again by itself.',
});

export const portNotListening = failure('not-listening/serial', {
  message: 'Nothing is listening at {address}.',
  nextStep: 'Check that the machine runs, with its serial port there. The gateway keeps trying.',
});

export const socketUnopenable = failure('unreachable/serial-socket', {
  message: 'The gateway cannot open {address} ({reason}).',
  nextStep: "Check that the gateway's user may open it, and that no other program has.",
});

export const portUnreachable = failure('unreachable/serial-port', {
  message: 'The gateway cannot open {address} ({reason}).',
  nextStep: 'Check the address, and any firewall on the way.',
});

export const tooManySerialConsoles = failure('limit-reached/serial-consoles', {
  message: 'The gateway already has {limit} serial consoles open.',
  nextStep: 'Close one, and connect again.',
});

export const tooManySerialViewers = failure('limit-reached/serial-viewers', {
  message: 'This serial console already has {limit} viewers.',
  nextStep: 'Close a tab that shows it, and connect again.',
});

export const portNotRead = failure('limit-reached/serial-unread', {
  message: 'The guest is not reading its serial port.',
  nextStep: 'Wait until it does, and connect again.',
});
