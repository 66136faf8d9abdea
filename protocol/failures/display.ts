// Why a VM's display cannot be shown, or should not stay as it is.
import { failure } from './failure.ts';

const stopped = (cause: string, message: string) =>
  failure(`unavailable/${cause}`, { message, nextStep: 'Start it.' });
const passing = (cause: string, message: string) =>
  failure(`unavailable/${cause}`, { message, nextStep: 'The console opens when it runs.' });

export const vmPoweredOff = stopped('poweroff', 'The VM is powered off.');
export const vmSaved = stopped('saved', 'The VM is saved.');
export const vmTeleported = stopped('teleported', 'The VM has been teleported elsewhere.');
export const vmAborted = stopped('aborted', 'The VM has stopped unexpectedly.');
export const vmStarting = passing('starting', 'The VM is starting.');
export const vmStopping = passing('stopping', 'The VM is stopping.');
export const vmSaving = passing('saving', 'The VM is saving its state.');
export const vmRestoring = passing('restoring', 'The VM is restoring its state.');
export const vmAwaitsTeleport = passing('teleportingin', 'The VM is waiting for a teleport.');
export const vmStateUnknown = passing('unknown', 'The VM is in a state that is not known.');
export const vmBetweenStates = passing('busy', 'The VM is busy.');

export const displayOff = failure('unavailable/display-off', {
  message: 'Its remote display (VRDE) is off.',
  nextStep: 'Enable it. It will listen on loopback only.',
});

export const displayOffElsewhere = failure('unavailable/display-off-elsewhere', {
  message: 'Its remote display (VRDE) is off.',
  nextStep:
    'On its host, enable it with authentication: `VBoxManage modifyvm {uuid} --vrde on --vrdeauthtype external --vrdeextpack "{pack}"`.',
});

export const onlyVnc = failure('unavailable/only-vnc', {
  message: 'Its remote display is not set up, and VNC is the only module that this VirtualBox has for it.',
  nextStep:
    "Set VNC up. For sound, clipboard and USB, upgrade to VirtualBox 7.2.6 or install Oracle's Extension Pack.",
});

export const noDisplayModule = failure('unavailable/no-module', {
  message: 'VirtualBox has no VRDP module for it.',
  nextStep:
    "Install Oracle's Extension Pack of VirtualBox's version, or upgrade to 7.2.6 or later, which includes one.",
});

export const packWithoutModule = failure('unavailable/stale-pack', {
  message: 'Its remote display names an extension pack that has no VRDP module.',
  nextStep: "Switch it to VirtualBox's VRDP module.",
});

export const vncWithoutPassword = failure('unavailable/vnc-without-password', {
  message: 'Its remote display uses the VNC module, which refuses everyone until it has a password.',
  nextStep: "Switch it to VirtualBox's VRDP module.",
});

export const needsSettingUpThere = failure('unavailable/unusable-elsewhere', {
  message: 'Its remote display has no VRDP module chosen, and no password.',
  nextStep: 'On its host, run `VBoxManage modifyvm {uuid} --vrdeauthtype external --vrdeextpack "{pack}"`.',
});

export const vncWithoutPasswordElsewhere = failure('unavailable/vnc-without-password-elsewhere', {
  message: 'Its remote display uses the VNC module, which refuses everyone until it has a password.',
  nextStep: 'On its host, run `VBoxManage modifyvm {uuid} --vrdeproperty VNCPassword=TEXT`.',
});

export const onOtherLoopback = failure('unavailable/other-loopback', {
  message: "Its remote display listens only on its own host's loopback address.",
  nextStep: 'Bind it to an address that the gateway can reach, with authentication, or run a gateway there.',
});

export const portTaken = failure('unavailable/port-taken', {
  message: 'Its remote display could not listen on port {ports}.',
  nextStep: "Let it use a free port. If that does not help, the VM's VBox.log has the cause.",
});

export const addressOrPortUnusable = failure('unavailable/address-or-port', {
  message: 'Its remote display could not listen on port {ports} of {address}.',
  nextStep: 'Check that its host has that address. If it has, let the display use a free port.',
});

export const pictureDisabled = failure('unavailable/picture-disabled', {
  message: 'Its remote display is set to send no picture (Client/DisableDisplay).',
  nextStep: 'Switch the picture on.',
});

export const certificateMoved = failure('security-mismatch/certificate-moved', {
  message:
    'Its remote display looks for its certificate in the folder that the VM had before it was renamed, moved or cloned.',
  nextStep: 'Mend the certificate.',
});

export const otherMachineAnswers = failure('unavailable/other-machine', {
  message: 'What answers at {server} is not this VM, so the gateway has hung up.',
  nextStep:
    "If its host's web service comes through a tunnel, give that host an `address` at which its displays can be reached. Otherwise let the display use a free port.",
});

export const noSuchMonitor = failure('unavailable/no-such-monitor', {
  message: 'The VM has no monitor {monitor}.',
  nextStep: 'Open one of those that it has.',
});

export const heldByClient = failure('unavailable/in-use', {
  message: 'The VM admits one client at a time, and “{client}” is connected.',
  nextStep: 'Close that client, or let both in.',
});

export const heldByUnnamedClient = failure('unavailable/in-use-unnamed', {
  message: 'The VM admits one client at a time, and another is connected.',
  nextStep: 'Close that client, or let both in.',
});

export const heldByOtherMonitor = failure('unavailable/in-use-by-monitor', {
  message: 'The VM admits one connection at a time, and monitor {monitor} has it.',
  nextStep: 'Close that monitor, or let both in.',
});

export const replacedByClient = failure('replaced-or-stopped/by-client', {
  message: 'The VM admits one client at a time, and “{client}” has taken over.',
  nextStep: 'Connect again to take it back, or let both in.',
});

export const closedUnexplained = failure('unavailable/closed-unexplained', {
  message:
    'Its remote display closed the connection, though it asks for no password and has no other client.',
  nextStep: "The VM's VBox.log has the cause.",
});

export const displayClosed = failure('connection-lost/display-closed', {
  message: "The VM's remote display has closed.",
  nextStep: 'Connect again.',
});

export const additionsNotRunning = failure('unavailable/no-additions', {
  message: 'The VM has its guest check each logon, and the Guest Additions are not running there.',
  nextStep:
    'Wait until they are, or choose another method with `VBoxManage modifyvm {uuid} --vrdeauthtype external`.',
});

export const logonWanted = failure('logon-refused/wanted', {
  message: 'This VM asks for a user name and password.',
  nextStep: "Enter those that its host accepts: usually an account's on that computer.",
});

export const guestLogonWanted = failure('logon-refused/guest-wanted', {
  message: 'This VM asks for a user name and password.',
  nextStep: 'Enter those of an account in its guest.',
});

export const logonWrong = failure('logon-refused/wrong', {
  message: 'The VM refused that user name or password.',
  nextStep: 'Check them, and try again.',
});

export const guestLogonRefused = failure('logon-refused/guest-refused', {
  message: 'The guest did not accept that user name and password.',
  nextStep: 'Check them, and that its Guest Additions were installed with their logon module.',
});

export const storedLogonWrong = failure('logon-refused/stored', {
  message: 'The VM refused the password that the gateway holds for it.',
  nextStep: "Enter the right one, and have the gateway's administrator replace the other.",
});

const OPEN =
  "Its remote display is set to listen on {address} with no authentication: anyone who can reach the port has the VM's screen and keyboard.";

export const openToNetwork = failure('display-exposed/no-password', {
  message: OPEN,
  nextStep: 'Bind it to loopback. The gateway can still reach it there.',
});

export const openToNetworkElsewhere = failure('display-exposed/no-password-elsewhere', {
  message: OPEN,
  nextStep: 'Set `--vrdeauthtype external`, or let a firewall admit only the gateway.',
});

export const vncOnIpv6 = failure('display-exposed/vnc', {
  message:
    'Its VNC module is set to listen on {address}. It also takes port 5900 of every IPv6 interface while that is free, with no encryption and only a short password.',
  nextStep: 'Use the VRDP module, or let a firewall close those ports.',
});

export const cureNotOffered = failure('cure-not-offered', {
  message: 'That cure does not apply to the VM as it is now.',
  nextStep: 'Look at its state again.',
});

export const noThumbnail = failure('no-thumbnail', {
  status: 404,
  message: 'The VM has no picture now.',
  nextStep: 'Ask again when it runs and is not busy.',
});

export const screenLocked = failure('not-allowed/screen-locked', {
  status: 403,
  message: "This VM's screen is behind a password.",
  nextStep: 'Open its console, and log on.',
});

export const consoleNeedsAdministrator = failure('not-allowed/with-console', {
  message:
    'The VM has started without a console: setting up its remote display needs the "administer" permission.',
  nextStep: 'Ask an administrator to enable it.',
});
