/** The messages of `api/machines/{id}/serial/{port}`. The session's `failed` and `echo` are used too. */
import { added, bytes, flag, optional, record, text, u32, u64 } from '../relay/fields.ts';
import { message } from '../relay/message.ts';
import { failureParams } from '../relay/session-messages.ts';

export const MAX_OUTPUT_BYTES = 32 * 1024;
/** How much output a viewer may have been sent that it has not yet shown. */
export const OUTPUT_WINDOW_BYTES = 128 * 1024;
/** How much input a viewer may have sent that the port has not yet taken. */
export const INPUT_WINDOW_BYTES = 16 * 1024;

/** Bytes since a stream began, which a flood takes past 32 bits. */
const position = u64;

/** Viewer to gateway, first and once. With `resume`, what it already has is not sent again. */
export const attachMessage = message(0x70, 'serial attach', {
  resume: optional(record({ stream: u32, position })),
});

/** Gateway to viewer, first. Positions count within one `stream`. */
export const attachedMessage = message(0x71, 'serial attached', { stream: u32, mayType: flag });

/** Gateway to viewer, at each change: the port is connected, or else why not. The gateway keeps trying. */
export const statusMessage = message(0x72, 'serial status', {
  problem: optional(record({ message: text(8192), nextStep: text(8192) })),
  /** Of the problem. */
  kind: added(optional(record({ code: text(64), params: failureParams })), undefined),
});

/** Gateway to viewer. The bytes are cut anywhere, also within a character. A gap in `start` was skipped. */
export const outputMessage = message(0x73, 'serial output', {
  start: position,
  /** Whether this terminal answers queries in these bytes, such as "where is the cursor?". One does, once. */
  answer: flag,
  data: bytes(MAX_OUTPUT_BYTES),
});

/** Viewer to gateway: this many more bytes of output have been shown. */
export const shownMessage = message(0x74, 'serial shown', { count: u32 });

/** Viewer to gateway. */
export const inputMessage = message(0x75, 'serial input', { data: bytes(INPUT_WINDOW_BYTES) });

/** Gateway to viewer: this many more bytes of input have been written, or dropped for want of a port. */
export const takenMessage = message(0x76, 'serial taken', { count: u32 });
