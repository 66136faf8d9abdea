import { added, bytes, flag, list, oneOf, optional, record, u16, u32 } from '../relay/fields.ts';
import { message, type Payload } from '../relay/message.ts';
import { MAX_SCREEN_SIDE } from '../screen/framebuffer.ts';

export const MAX_JPEGS = 64;
const section = bytes(MAX_SCREEN_SIDE * MAX_SCREEN_SIDE * 5);

/** `exact` never uses a lossy encoding; `auto` does for moving photographs and starved links. */
export const QUALITIES = ['auto', 'exact'] as const;
export type Quality = (typeof QUALITIES)[number];

/** Viewer to gateway: frames flow only while it watches, and begin with a fresh one. */
export const watchMessage = message(0x10, 'watch', {
  watching: flag,
  quality: oneOf(QUALITIES),
  /** Asks for a few frames a second, shrunk to no more than it takes to fill this many pixels. */
  tile: added(optional(record({ width: u16, height: u16 })), undefined),
});

/** Gateway to viewer, in answer: the likely size of that frame, to find memory for it meanwhile. */
export const expectMessage = message(0x13, 'expect', { width: u16, height: u16 });

/** Gateway to viewer: turns the picture that the viewer has into the current one. */
export const frameMessage = message(0x11, 'frame', {
  width: u16,
  height: u16,
  /** Starts from a black picture and an empty cache. */
  fresh: flag,
  /** Builds on the colour table and the dictionary that the last frame left. */
  continues: flag,
  /** No lossy pixel remains on the screen. */
  exact: flag,
  /** Raw deflate, against the dictionary: see `format/commands.ts`. */
  commands: section,
  /** Raw deflate: the data of the smooth commands. */
  residuals: section,
  jpegs: list(section, MAX_JPEGS),
});

export type Frame = Payload<typeof frameMessage>;

/** Viewer to gateway, once for each frame, when it is on the canvas. */
export const shownMessage = message(0x12, 'shown', {
  /** From the frame's arrival until now, so that a slow computer is not taken for a slow link. */
  busyMs: u32,
});
