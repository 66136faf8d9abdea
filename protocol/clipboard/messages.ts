import { bytes, flag, list, oneOf, optional, u32 } from '../relay/fields.ts';
import { message } from '../relay/message.ts';

/** Text is UTF-16 with CRLF and a NUL, HTML is UTF-8, and an image is a DIB. */
export const CLIPBOARD_FORMATS = ['text', 'html', 'image'] as const;
export type ClipboardFormat = (typeof CLIPBOARD_FORMATS)[number];

/** Of one format, as the guest holds it. A 4K screenshot fits. */
export const MAX_CLIPBOARD_BYTES = 32 * 1024 * 1024;
/** Contents cross the relay deflated. This is the limit for all formats of one offer together. */
export const MAX_OFFER_BYTES = 16 * 1024 * 1024;
/** Deflating noise makes it a little longer. */
const MAX_DEFLATED_BYTES = MAX_CLIPBOARD_BYTES + 64 * 1024;

export const FETCH_PROBLEMS = ['too-large', 'refused', 'no-answer', 'busy'] as const;
export type FetchProblem = (typeof FETCH_PROBLEMS)[number];

/** `absent`: no program in the guest shares a clipboard. `off`: the VM's settings pass nothing to it. */
export const CLIPBOARD_PRESENCES = ['present', 'absent', 'off', 'unknown'] as const;
export type ClipboardPresence = (typeof CLIPBOARD_PRESENCES)[number];

const format = oneOf(CLIPBOARD_FORMATS);
const offered = optional(bytes(MAX_OFFER_BYTES));

/** Gateway to viewer: whether the server has a clipboard channel. */
export const clipboardAvailableMessage = message(0x30, 'clipboard available', { available: flag });

/** Gateway to viewer: someone has copied. Only the guest's formats are listed, and only to who may fetch. */
export const copiedMessage = message(0x31, 'copied', {
  by: oneOf(['guest', 'you', 'other']),
  formats: list(format, CLIPBOARD_FORMATS.length),
});

/** Viewer to gateway, which keeps the contents and answers the guest's pastes by itself. */
export const offerMessage = message(0x32, 'clipboard offer', {
  id: u32,
  text: offered,
  html: offered,
  image: offered,
});

/** Gateway to viewer: a paste in the guest now gets this offer, or never will. */
export const offerResultMessage = message(0x33, 'clipboard offer result', { id: u32, taken: flag });

export const fetchMessage = message(0x34, 'clipboard fetch', { id: u32, format });

/** Gateway to the viewer who asked. */
export const fetchResultMessage = message(0x35, 'clipboard fetch result', {
  id: u32,
  problem: optional(oneOf(FETCH_PROBLEMS)),
  data: bytes(MAX_DEFLATED_BYTES),
});

/** Gateway to viewer: whether the guest has shown that it shares a clipboard. */
export const confirmedMessage = message(0x36, 'clipboard confirmed', { confirmed: flag });

/** Viewer to gateway: asks whether the guest has a clipboard. */
export const checkMessage = message(0x37, 'clipboard check', { id: u32 });

export const checkResultMessage = message(0x38, 'clipboard check result', {
  id: u32,
  presence: oneOf(CLIPBOARD_PRESENCES),
});
