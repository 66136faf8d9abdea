import type { Failure, FailureCode } from './failure.ts';
import { type Field, flag, list, oneOf, optional, record, text, u8, u32, type ValueOf } from './fields.ts';
import { type Message, message } from './message.ts';
import { PERMISSIONS } from './permission.ts';

export const MAX_CREDENTIAL_BYTES = 255;
export const MAX_MONITORS = 64;

const credentials = record({
  username: text(MAX_CREDENTIAL_BYTES),
  password: text(MAX_CREDENTIAL_BYTES),
  domain: text(MAX_CREDENTIAL_BYTES),
});

export type Credentials = ValueOf<typeof credentials>;

/** Viewer to gateway, first and once. The machine is named by the socket's path. */
export const openMessage = message(0x00, 'open', {
  /** Counted from 1. */
  monitor: u8,
  credentials: optional(credentials),
  consent: optional(text(256)),
});

/** Gateway to viewer: the console is live, and the other messages may flow. */
export const openedMessage = message(0x01, 'opened', {
  permissions: list(oneOf(PERMISSIONS), PERMISSIONS.length),
  security: oneOf(['tls', 'standard', 'none']),
});

/** Gateway to viewer, last. */
export const failedMessage = message(0x02, 'failed', {
  code: text(64) as Field<FailureCode>,
  message: text(8192),
  nextStep: text(8192),
  consent: optional(text(256)),
  passwordOnly: optional(flag),
}) as Message<Failure>;

/** Sent by the viewer and echoed, to measure the round trip and to notice a dead link. */
export const echoMessage = message(0x03, 'echo', { id: u32 });
