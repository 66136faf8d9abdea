export type EndingReason =
  /** What answered does not speak RDP. */
  | 'not-rdp'
  | 'is-vnc'
  /** The server offers only Standard RDP Security, or cannot load its certificate. */
  | 'tls-unavailable'
  | 'tls-required'
  /** The server wants Network Level Authentication, and there are no credentials. */
  | 'credentials-required'
  /** The server wants some other security that this client lacks. */
  | 'security-unsupported'
  | 'logon-refused'
  | 'licence-refused'
  /** The server left after the logon, without offering a desktop or giving a cause. */
  | 'client-unsuitable'
  /** An orderly close. */
  | 'disconnected';

/** The server has ended the connection, or refused it, in a way that the protocol provides for. */
export class Ending extends Error {
  override name = 'Ending';
  readonly reason: EndingReason;
  /** The server's own number for the cause, or 0. */
  readonly code: number;

  constructor(reason: EndingReason, code = 0) {
    super(`The RDP connection ended: ${reason} (${code}).`);
    this.reason = reason;
    this.code = code;
  }
}
