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
  nextStep: 'Check that the VM is still running, and the network in between.',
});

export const serverSilent = failure('connection-lost/silent', {
  message: 'The server at {server} has stopped answering.',
  nextStep: 'Check that the VM and its host are not frozen, and the network in between.',
});

export const closedUnanswered = failure('connection-lost/unanswered', {
  message: '{server} closed the connection without answering: it is not an RDP server, or it is stopping.',
  nextStep: 'Check the port, and that the VM is running.',
});

export const serverMalformed = failure('protocol-error/server', {
  message: 'The server at {server} sent something that the gateway cannot use ({reason}).',
  nextStep: 'Connect again. If it keeps happening, report it with this message.',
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
const ended = <Message extends string>(cause: string, message: Message) =>
  failure(`replaced-or-stopped/${cause}`, {
    message,
    nextStep: 'Connect again when it is running and free.',
  });

export const replacedOrStopped = ended(
  'unexplained',
  'The server closed the console: the VM has stopped, or another client has replaced this one.',
);
export const loggedOffByAdministrator = ended('administrator', 'An administrator logged the session off.');
export const sessionIdle = ended('idle', 'The server ended the session because it was idle.');
export const sessionTimeUp = ended('time-limit', 'The server ended the session at its time limit.');
export const sessionTakenOver = ended('taken-over', 'Another client took over the session.');
export const disconnectedFromInside = ended('disconnected', 'The session was disconnected from inside.');
export const userLoggedOff = ended('logged-off', 'The user logged off.');
export const sessionEnded = ended('status', 'The server ended the session (code {status}).');

// VNC

export const notVnc = failure('not-rdp/vnc', {
  message: 'What answers at {server} is not a VNC server.',
  nextStep: 'Check the port. Display :1 is port 5901.',
});

export const vncTurnedAway = failure('not-allowed/vnc', {
  message: 'The VNC server turned the connection away: {reason}.',
  nextStep: 'Wait a moment and connect again. Servers do this after several wrong passwords.',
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
  nextStep:
    'Check it. A VM that has none refuses everyone: give it one with --vrde-property VNCPassword=TEXT.',
});

export const vncOneMonitor = failure('unavailable/vnc-monitor', {
  message: 'VNC shows only the first monitor.',
  nextStep: 'Open that one, or switch the VM to the VRDP module.',
});

export const vncFixedSize = failure('unavailable/vnc-size', {
  message: 'This VNC server does not let its clients resize the screen.',
  nextStep: 'Change the resolution inside the guest.',
});
