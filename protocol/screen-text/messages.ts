import { oneOf, optional, record, text, u16, u32 } from '../relay/fields.ts';
import { message } from '../relay/message.ts';

/** Stands for a cell that matches no known glyph. */
export const UNREAD = '\ufffd';

export const MAX_TEXT_SCREEN_SIDE = 4096;
/** Such a screen's cells, at three bytes each, and its line ends. */
const MAX_TEXT_BYTES = 400_000;
/** Of one viewer at a time. */
export const MAX_OPEN_READS = 4;

/** Viewer to gateway: read the screen's text, or that of a region in the guest's pixels. */
export const readTextMessage = message(0xb0, 'read text', {
  id: u32,
  region: optional(record({ x: u16, y: u16, width: u16, height: u16 })),
});

export const screenTextMessage = message(0xb1, 'screen text', {
  id: u32,
  problem: optional(oneOf(['not-text', 'busy'])),
  text: text(MAX_TEXT_BYTES),
});
