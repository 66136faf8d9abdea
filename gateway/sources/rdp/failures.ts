import type { Stage } from '../../../protocol/rdp/client.ts';
import type { Ending } from '../../../protocol/rdp/ending.ts';
import type { Failure } from '../../../protocol/relay/failure.ts';
import { connectionLost } from '../server-socket.ts';

/** What is known of an attempt when it fails. */
export interface Circumstances {
  /** The server's address. */
  readonly server: string;
  readonly monitor: number;
}

/** MS-RDPBCGR 2.2.5.1.1, for servers other than VirtualBox, whose only code is 1. */
const DISCONNECTIONS: Record<number, string> = {
  2: 'An administrator logged the session off.',
  3: 'The server ended the session because it was idle.',
  4: 'The server ended the session at its time limit.',
  5: 'Another client took over the session.',
  11: 'The session was disconnected from inside.',
  12: 'The user logged off.',
};
const DENIALS = new Set([7, 9, 10]);

export function explainEnding({ reason, code }: Ending, stage: Stage, attempt: Circumstances): Failure {
  const { server } = attempt;
  switch (reason) {
    case 'not-rdp':
      return {
        code: 'not-rdp',
        message: `What answers at ${server} is not an RDP server.`,
        nextStep: "Check the port: `VBoxManage showvminfo` gives a VM's VRDE port.",
      };
    case 'tls-required':
    case 'tls-unavailable':
      return {
        code: 'security-mismatch',
        message: `The server at ${server} insists on TLS, but cannot load its certificate.`,
        nextStep:
          "Check the VM's Security/ServerCertificate and Security/ServerPrivateKey properties, or set Security/Method to negotiate.",
      };
    case 'security-unsupported':
      return {
        code: 'security-mismatch',
        message: `The server at ${server} wants a kind of security that the gateway does not have.`,
        nextStep:
          'Let it accept TLS, Network Level Authentication with a password, or 128-bit RDP encryption.',
      };
    case 'credentials-required':
      return {
        code: 'logon-refused',
        message: 'The server wants a user name and password before it shows anything.',
        nextStep: 'Enter those of an account on that machine.',
      };
    case 'logon-refused':
      return {
        code: 'logon-refused',
        message: `The server refused the user name or password (status 0x${code.toString(16)}).`,
        nextStep: 'Enter them again, and check that the account may log on remotely.',
      };
    case 'licence-refused':
      return {
        code: 'not-allowed',
        message: `The server would not issue a client licence (code ${code}).`,
        nextStep: 'Ask its administrator to check Remote Desktop licensing.',
      };
    case 'disconnected':
      return stage === 'open' ? explainDisconnection(code) : explainSilentClose(stage, attempt);
  }
}

export function explainDisconnection(code: number): Failure {
  if (DENIALS.has(code)) {
    return {
      code: 'logon-refused',
      message: 'The server does not let this account log on remotely.',
      nextStep: 'Enter the credentials of one that may.',
    };
  }
  const other = code > 1 ? `The server ended the session (code 0x${code.toString(16)}).` : undefined;
  return {
    code: 'replaced-or-stopped',
    message:
      DISCONNECTIONS[code] ??
      other ??
      'The server closed the console: the VM has stopped, or another client has replaced this one.',
    nextStep: 'Connect again when it is running and free.',
  };
}

/** How far the connection had come is the only clue. */
export function explainSilentClose(stage: Stage, { server, monitor }: Circumstances): Failure {
  switch (stage) {
    case 'negotiating':
      return {
        code: 'connection-lost',
        message: `${server} closed the connection without answering: it is not an RDP server, or it is stopping.`,
        nextStep: 'Check the port, and that the VM is running.',
      };
    case 'logging-on':
      return {
        code: 'logon-refused',
        message: `The server closed the connection after logon without saying why. It can be a wrong user name or password, another client being connected, or no such monitor${monitor > 1 ? ` as number ${monitor}` : ''}.`,
        nextStep:
          monitor > 1
            ? 'To show several monitors at once the VM needs multi-connection: VBoxManage modifyvm NAME --vrde-multi-con on. If it has that, enter its credentials.'
            : "Enter the VM's credentials, or close the other client and connect again.",
      };
    default:
      return connectionLost(server);
  }
}

export const tlsFailed = ({ server }: Circumstances, code: string): Failure => ({
  code: 'security-mismatch',
  message: `The TLS handshake with ${server} failed (${code}).`,
  nextStep: 'The server needs TLS 1.2 or later, and a certificate that matches its key.',
});
