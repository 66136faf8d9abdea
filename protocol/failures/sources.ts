// Why the gateway's connection to an RDP or VNC server did not open, or has ended.
import { failure } from './failure.ts';

export const notListening = failure('not-listening', {
  message: 'Nothing is listening at {server}.',
  nextStep: 'Check that the VM is running, and that its remote display (VRDE) is on and has this port.',
});

export const dialTimedOut = failure('timeout/dial', {
  message: 'The connection to {server} timed out.',
  nextStep: 'Check that its host is up, and that no firewall drops this port.',
});

export const handshakeTimedOut = failure('timeout/handshake', {
  message: '{server} took the connection, but the handshake timed out after {seconds} seconds.',
  nextStep: 'Check that this is the VRDE port, and that no port monitor holds an idle connection to it.',
});

export const hostNameNotFound = failure('unreachable/name', {
  message: 'The gateway cannot find the host name {host}.',
  nextStep: 'Check its spelling, or give an IP address.',
});

export const serverUnreachable = failure('unreachable/network', {
  message: 'The gateway cannot reach {server} ({reason}).',
  nextStep: "Check the network between the gateway and the machine's host.",
});

export const abandoned = failure('connection-lost/abandoned', {
  message: 'The attempt to connect was abandoned.',
  nextStep: 'Connect again.',
});

export const connectionLost = failure('connection-lost/closed', {
  message: 'The connection to {server} was lost.',
  nextStep: 'Check that the machine is still running, and the network in between.',
});

export const serverSilent = failure('connection-lost/silent', {
  message: 'The server at {server} has stopped answering.',
  nextStep: 'Check that the machine and its host are not frozen, and the network in between.',
});

export const closedUnanswered = failure('connection-lost/unanswered', {
  message: '{server} closed the connection without answering: it is not an RDP server, or it is stopping.',
  nextStep: 'Check the port, and that the machine is running. Give a VNC server as vnc://{server}.',
});

export const serverMalformed = failure('protocol-error/server', {
  message: 'The server at {server} sent something that the gateway cannot use ({reason}).',
  nextStep: 'Connect again. If it keeps happening, report it with this message.',
});

export const storedLogonHeldBack = failure('logon-refused/held-back', {
  message: 'The password that the gateway holds for this machine has been tried. {reason}',
  nextStep:
    'Enter the right one, and have the other replaced. Servers count failed attempts, so it is not tried again for {minutes} min.',
});

// Trust

export const certificateChanged = failure('certificate-changed', {
  message:
    "The machine's certificate has changed, so no credentials were sent. Its SHA-256 fingerprint was {pinned} and is now {sha256}.",
  nextStep:
    'If the VM was rebuilt or its certificate renewed, accept the new one here, or use "vrdp-web pin forget". Otherwise someone may be intercepting the connection.',
});

export const certificateUnknown = failure('certificate-changed/unknown', {
  message: 'The certificate of {server} is not known, so no credentials were sent.',
  nextStep: 'If {sha256} is its SHA-256 fingerprint, give that as the "fingerprint" option.',
});

export const securityDowngrade = failure('security-downgrade', {
  message: 'The machine used TLS before, and now offers only {offer}. No credentials were sent.',
  nextStep:
    "Check the VM's Security/Method property and its certificate files. Accept the weaker connection only if you made this change.",
});

export const weakSecurity = failure('weak-security', {
  message:
    'The machine offers only {offer}, which anyone on the network in between can break. No credentials were sent.',
  nextStep: 'Give it a TLS certificate or a tunnel, or accept the risk if you trust that network.',
});

// RDP

export const notRdp = failure('not-rdp', {
  message: 'What answers at {server} is not an RDP server.',
  nextStep: "Check the port: `VBoxManage showvminfo` gives a VM's VRDE port.",
});

export const vncInPlaceOfRdp = failure('not-rdp/is-vnc', {
  message: 'What answers at {server} is a VNC server, not an RDP server.',
  nextStep: 'Give its address as vnc://{server}.',
});

export const graphicsPipelineRequired = failure('unavailable/graphics-pipeline', {
  message:
    'The server took the logon, but not what the gateway can display. GNOME Remote Desktop 46 and later does this: it needs the graphics pipeline (RDPEGFX), which the gateway lacks.',
  nextStep: 'Share that desktop through xrdp or a VNC server, or use a native RDP client.',
});

export const certificateMissing = failure('security-mismatch/certificate', {
  message: 'The server at {server} insists on TLS, but cannot load its certificate.',
  nextStep:
    "Check the VM's Security/ServerCertificate and Security/ServerPrivateKey properties, or set Security/Method to negotiate.",
});

export const rdpSecurityUnsupported = failure('security-mismatch/rdp', {
  message: 'The server at {server} wants a kind of security that the gateway does not have.',
  nextStep: 'Let it accept TLS, Network Level Authentication with a password, or 128-bit RDP encryption.',
});

export const tlsFailed = failure('security-mismatch/tls', {
  message: 'The TLS handshake with {server} failed ({reason}).',
  nextStep: 'The server needs TLS 1.2 or later, and a certificate that matches its key.',
});

export const credentialsRequired = failure('logon-refused/required', {
  message: 'The server wants a user name and password before it shows anything.',
  nextStep: 'Enter those of an account on that machine.',
});

export const credentialsRefused = failure('logon-refused/status', {
  message: 'The server refused the user name or password (status {status}).',
  nextStep: 'Enter them again, and check that the account may log on remotely.',
});

export const remoteLogonDenied = failure('logon-refused/account', {
  message: 'The server does not let this account log on remotely.',
  nextStep: 'Enter the credentials of one that may.',
});

export const closedAtAuthentication = failure('logon-refused/unexplained-nla', {
  message: 'The server closed the connection while checking the user name and password.',
  nextStep: 'Enter them again, and check that the account may log on remotely.',
});

export const passwordExpired = failure('logon-refused/password-expired', {
  message: "The account's password has expired, or must be changed before its first use.",
  nextStep: 'Change it at that computer, or have an administrator reset it. It cannot be changed from here.',
});

export const accountLocked = failure('logon-refused/locked', {
  message: 'The account is locked after too many failed logons.',
  nextStep: 'Wait for the lock to end, or have an administrator lift it. Until then no password works.',
});

export const accountDisabled = failure('logon-refused/disabled', {
  message: 'The account is disabled.',
  nextStep: 'Have an administrator enable it, or use another.',
});

export const accountExpired = failure('logon-refused/expired', {
  message: 'The account has expired.',
  nextStep: 'Have an administrator extend it, or use another.',
});

export const accountRestricted = failure('logon-refused/restricted', {
  message: 'A policy forbids this logon (status {status}).',
  nextStep:
    'Ask an administrator. An account can be limited to some hours or computers, or to Kerberos or a smart card, and needs a password that is not empty.',
});

export const domainUnreachable = failure('logon-refused/domain', {
  message: 'The server cannot check the account with its domain (status {status}).',
  nextStep: 'Use a local account, or have an administrator check its link to the domain controller.',
});

export const closedAtLogon = failure('logon-refused/unexplained', {
  message:
    'The server closed the connection after logon without saying why. It can be a wrong user name or password, or another client being connected.',
  nextStep: "Enter the VM's credentials, or close the other client and connect again.",
});

export const closedWithoutLogon = failure('logon-refused/unexplained-anonymous', {
  message:
    'The server closed the connection without saying why. It may want a user name and password, or have another client connected.',
  nextStep: "Enter the VM's credentials, or close the other client and connect again.",
});

export const closedAtLogonToMonitor = failure('logon-refused/unexplained-monitor', {
  message:
    'The server closed the connection after logon without saying why. It can be a wrong user name or password, another client being connected, or no such monitor as number {monitor}.',
  nextStep:
    'To show several monitors at once the VM needs multi-connection: VBoxManage modifyvm NAME --vrde-multi-con on. If it has that, enter its credentials.',
});

export const refusedBesideMonitor = failure('logon-refused/beside-monitor', {
  message: '{reason}',
  nextStep:
    "Monitor {monitor} of this machine was opened too, and two at once need multi-connection: VBoxManage modifyvm NAME --vrde-multi-con on. If it is on, enter the VM's credentials.",
});

export const replacedByMonitor = failure('replaced-or-stopped/beside-monitor', {
  message: '{reason}',
  nextStep:
    'Monitor {monitor} of this machine was opened too, and two at once need multi-connection: VBoxManage modifyvm NAME --vrde-multi-con on. If it is on, check that the VM still runs.',
});

export const licenceRefused = failure('not-allowed/licence', {
  message: 'The server would not issue a client licence (code {status}).',
  nextStep: 'Ask its administrator to check Remote Desktop licensing.',
});

/* @__NO_SIDE_EFFECTS__ */
const ended = <Message extends string>(cause: string, message: Message, nextStep = 'Connect again.') =>
  failure(`replaced-or-stopped/${cause}`, { message, nextStep });

export const replacedOrStopped = ended(
  'unexplained',
  'The server closed the console: the VM has stopped, or another client has replaced this one.',
  'Connect again when it is running and free.',
);
export const disconnectedByAdministrator = ended(
  'administrator-disconnected',
  'An administrator, or a tool on the server, disconnected the session.',
  'Ask its administrator before you connect again.',
);
export const loggedOffByAdministrator = ended(
  'administrator',
  'An administrator logged the session off.',
  'Ask them before you connect again.',
);
export const sessionIdle = ended('idle', 'The server ended the session because it was idle.');
export const sessionTimeUp = ended('time-limit', 'The server ended the session at its time limit.');
export const sessionTakenOver = ended(
  'taken-over',
  'Another client took over the session.',
  'Connecting again takes it back from them.',
);
export const disconnectedFromInside = ended('disconnected', 'The session was disconnected from inside.');
export const userLoggedOff = ended('logged-off', 'The user logged off.');
export const serverShutDown = ended(
  'shut-down',
  'The server is shutting down or restarting.',
  'Connect again when it is up.',
);
export const sessionEnded = ended('status', 'The server ended the session (code {status}).');

// VNC

export const vncNotListening = failure('not-listening/vnc', {
  message: 'Nothing is listening at {server}.',
  nextStep: 'Check that the VNC server is running, and has this port. Display :1 is port 5901.',
});

export const vncTimedOut = failure('timeout/vnc', {
  message: '{server} took the connection, but did not answer as a VNC server within {seconds} seconds.',
  nextStep: "Check the port. An RDP server's address is given without vnc://.",
});

export const vncClosedUnanswered = failure('unavailable/vnc-closed', {
  message: '{server} closed the connection without saying why.',
  nextStep: "Check the port, and that the VNC server admits the gateway's address.",
});

export const notVnc = failure('not-rdp/vnc', {
  message: 'What answers at {server} is not a VNC server.',
  nextStep: 'Check the port. Display :1 is port 5901.',
});

export const vncTurnedAway = failure('not-allowed/vnc', {
  message: 'The VNC server turned the connection away: {reason}.',
  nextStep: 'After several wrong passwords, wait a moment. Otherwise ask whoever runs the server.',
});

export const vncNotAdmitted = failure('not-allowed/vnc-unanswered', {
  message: 'The VNC server at {server} neither let the gateway in nor refused it within {seconds} seconds.',
  nextStep: 'Someone at that computer may have to accept the connection. Connect again when they are ready.',
});

export const vncSecurityUnsupported = failure('security-mismatch/vnc', {
  message: 'The VNC server at {server} wants a kind of security that the gateway does not have.',
  nextStep: 'Let it accept VNC password authentication, on loopback or through a tunnel.',
});

export const vncPasswordWanted = failure('logon-refused/vnc-wanted', {
  message: 'The VNC server wants its password.',
  nextStep: 'Enter it; it needs no user name.',
});

export const vncPasswordRefused = failure('logon-refused/vnc', {
  message: 'The VNC server refused that password.',
  nextStep: 'Check it before you try again: a server may lock you out after several wrong ones.',
});

export const vncClosedAtPassword = failure('logon-refused/vnc-unexplained', {
  message: 'The VNC server closed the connection after the password, without saying why.',
  nextStep: 'Check the password, and whether someone at that computer has to accept the connection.',
});

export const vncOneMonitor = failure('unavailable/vnc-monitor', {
  message: 'VNC shows only the first monitor.',
  nextStep: 'Open that one.',
});

export const vncSizeRefused = failure('unavailable/vnc-size-refused', {
  message: 'The VNC server refused that size.',
  nextStep: 'Change the resolution inside the guest.',
});

export const vncFixedSize = failure('unavailable/vnc-size', {
  message: 'This VNC server does not let its clients resize the screen.',
  nextStep: 'Change the resolution inside the guest.',
});
