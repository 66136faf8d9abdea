import { type Failure, type FailureParams, MAX_PARAM_LENGTH } from '../failures/failure.ts';
import {
  added,
  type Field,
  flag,
  list,
  namesOf,
  oneOf,
  optional,
  record,
  text,
  u8,
  u32,
  type ValueOf,
} from './fields.ts';
import { type Message, message, type Payload } from './message.ts';
import { PERMISSIONS, type Permission } from './permission.ts';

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
  /** Gives up every permission but `view`, and any claim to control. */
  watchOnly: added(flag, false),
  /** Gives up every permission but `VIEW_ONLY`. Unlike one who only watches, it is at the machine, and sees pointers. */
  viewOnly: added(flag, false),
});

/** Those that the first release knew, and that go by index. */
const FIRST_PERMISSIONS: readonly Permission[] = PERMISSIONS.slice(0, 10);

const opened = message(0x01, 'opened', {
  first: list(oneOf(FIRST_PERMISSIONS), FIRST_PERMISSIONS.length),
  security: oneOf(['tls', 'standard', 'none']),
  later: added(namesOf(PERMISSIONS), []),
});

/** Gateway to viewer: the console is live, and the other messages may flow. */
export const openedMessage: Message<{
  readonly permissions: readonly Permission[];
  readonly security: Payload<typeof opened>['security'];
}> = {
  ...opened,
  encode: ({ permissions, security }) =>
    opened.encode({
      first: permissions.filter((each) => FIRST_PERMISSIONS.includes(each)),
      security,
      later: permissions.filter((each) => !FIRST_PERMISSIONS.includes(each)),
    }),
  decode(bytes) {
    const { first, security, later } = opened.decode(bytes);
    return { permissions: [...first, ...later], security };
  },
};

const MAX_PARAMS = 16;
const pairs = list(record({ name: text(64), value: text(3 * MAX_PARAM_LENGTH), isNumber: flag }), MAX_PARAMS);

export const failureParams: Field<FailureParams> = {
  read: (reader) =>
    Object.fromEntries(
      pairs.read(reader).map(({ name, value, isNumber }) => [name, isNumber ? Number(value) : value]),
    ),
  write: (writer, params = {}) =>
    pairs.write(
      writer,
      Object.entries(params).map(([name, value]) => ({
        name,
        value: String(value),
        isNumber: typeof value === 'number',
      })),
    ),
};

/** Gateway to viewer, last. */
export const failedMessage = message(0x02, 'failed', {
  code: text(64),
  message: text(8192),
  nextStep: text(8192),
  consent: optional(text(256)),
  passwordOnly: optional(flag),
  params: added(failureParams, {}),
}) as Message<Failure>;

/** Sent by the viewer and echoed, to measure the round trip and to notice a dead link. */
export const echoMessage = message(0x03, 'echo', { id: u32 });

/** Gateway to a ticket's holder, at first and when it has changed. It is no date, as their clocks may differ. */
export const ticketEndMessage = message(0x04, 'ticket end', { inMs: u32 });
