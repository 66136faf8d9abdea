import { type KeyCode, SCANCODES, type Stroke } from '../keyboard/scancodes.ts';
import type { ValueOf } from '../relay/fields.ts';
import {
  added,
  bytes,
  type Field,
  flag,
  i8,
  list,
  oneOf,
  optional,
  record,
  text,
  u8,
  u16,
} from '../relay/fields.ts';
import { message } from '../relay/message.ts';
import { MAX_POINTER_SIDE, type PointerShape } from '../screen/pointer-shape.ts';
import { MAX_CONTACTS } from '../touch/touch-channel.ts';

export const MAX_CHORD_KEYS = 8;
export const MAX_CHORDS = 16;
export const MAX_WHEEL_NOTCHES = 20;
export const POINTER_SLOTS = 32;

const codes = new Map<number, KeyCode>(
  Object.entries(SCANCODES).map(([code, scancode]) => [scancode, code as KeyCode]),
);

/** Travels as its scancode. Only known keys pass, so no viewer can send the guest arbitrary bytes. */
const key: Field<KeyCode> = {
  read(reader) {
    const code = codes.get(reader.u16());
    if (!code) throw reader.error('no key has this scancode');
    return code;
  },
  write: (writer, code) => writer.u16(SCANCODES[code]),
};

const chord = list(key, MAX_CHORD_KEYS);
const character = text(4);
const stroke: Field<Stroke> = {
  read: (reader) => (flag.read(reader) ? character.read(reader) : chord.read(reader)),
  write(writer, value) {
    flag.write(writer, typeof value === 'string');
    if (typeof value === 'string') character.write(writer, value);
    else chord.write(writer, value);
  },
};

const lock = oneOf([undefined, false, true]);
const locks = record({ caps: lock, num: lock, scroll: lock });

/** How the lock keys should stand; `undefined` leaves one as it is. */
export type WantedLocks = ValueOf<typeof locks>;

const point = record({ x: u16, y: u16 });
const image = record({ width: u16, height: u16, hotspot: point, rgba: bytes(MAX_POINTER_SIDE ** 2 * 4) });

const shape: Field<PointerShape> = {
  read(reader) {
    const read = image.read(reader);
    if (read.rgba.length !== read.width * read.height * 4) throw reader.error('size and pixels disagree');
    return read;
  },
  write: image.write,
};

// From the viewer.

/** A press, or its repeat. With `locks`, the gateway first brings the guest's into step. */
export const keyDownMessage = message(0x20, 'key down', {
  key,
  locks: optional(locks),
  /** On the person's own keyboard. */
  meaning: added(optional(text(32)), undefined),
});

export const keyUpMessage = message(0x21, 'key up', { key });

/** The viewer has lost the keyboard, and will not see its keys come up. */
export const releaseKeysMessage = message(0x22, 'release keys', {});

export const pointerMessage = message(0x23, 'pointer', { position: point, buttons: u8 });

/** Buttons that an earlier connection may have left down. */
export const releaseLeftoverButtonsMessage = message(0x2d, 'release leftover buttons', { buttons: u8 });

/** At the viewer's last position; positive scrolls up. */
export const wheelMessage = message(0x24, 'wheel', { notches: i8 });

/** Every finger that is on the screen now. */
export const touchMessage = message(0x25, 'touch', {
  contacts: list(record({ id: u8, x: u16, y: u16 }), MAX_CONTACTS),
});

/** Chords for the gateway to play at a pace that guests can follow. The next waits for `played`. */
export const playMessage = message(0x26, 'play', {
  chords: list(stroke, MAX_CHORDS),
  /** They spell text, so Caps Lock must be off. */
  text: flag,
  /** VirtualBox is asked first whether the VM is paused, which the gateway otherwise learns late. */
  confirm: added(flag, false),
  slow: added(flag, false),
  /** The id of the layout on which they spell it. */
  layout: added(optional(text(32)), undefined),
});

export const stopPlayingMessage = message(0x27, 'stop playing', {});

// From the gateway.

/** Answers each `play`, with how many of its chords reached the guest. */
export const playedMessage = message(0x28, 'played', {
  count: u8,
  /** The VM is paused, and may have lost chords that were counted. */
  paused: added(flag, false),
});

/** The guest's pointer is the shape in this slot, which is filled anew if a shape comes along. */
export const pointerShapeMessage = message(0x29, 'pointer shape', { slot: u8, shape: optional(shape) });

export const touchOfferMessage = message(0x2a, 'touch offer', { available: flag });

/** The server takes characters, and not only keys. */
export const unicodeOfferMessage = message(0x2c, 'unicode offer', {});

/** The viewer went over the rate limit. */
export const inputDroppedMessage = message(0x2b, 'input dropped', {});

/** A press was dropped: it may have been held up in a stall, the VM is paused, or its server has stalled. */
export const inputRefusedMessage = message(0x2e, 'input refused', {
  cause: oneOf(['late', 'paused', 'server']),
});
