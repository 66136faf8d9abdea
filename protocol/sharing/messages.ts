import { added, flag, list, optional, record, text, u16, u32, type ValueOf } from '../relay/fields.ts';
import { message } from '../relay/message.ts';

export const MAX_PEOPLE = 100;
/** In UTF-16 units, like the next, which take at most three bytes each. */
export const MAX_NAME_LENGTH = 80;
export const MAX_CHAT_LENGTH = 500;
export const CHAT_HISTORY_LINES = 100;
/** Whoever is back this soon, after a cut or a restart of the machine, finds the chat and what was said meanwhile. */
export const AWAY_MINUTES = 10;

const name = text(3 * MAX_NAME_LENGTH);
const chatText = text(3 * MAX_CHAT_LENGTH);
/** Chosen at random by the sender, so that a line which is sent again is said once. 0 from an older peer. */
const lineId = added(u32, 0);
const position = record({ x: u16, y: u16 });

const person = record({
  /** Holds for as long as anyone is at the machine. */
  id: u32,
  name,
  you: flag,
  inControl: flag,
  /** Whether control can be handed to this person. */
  canControl: flag,
  requesting: flag,
  /** Whether you may remove this person. */
  removable: flag,
});

/** Someone at a machine, with however many tabs and monitors. */
export type Person = ValueOf<typeof person>;

// From the gateway.

/** Whether this viewer's person is in control. Until the first of these, it is. */
export const controlMessage = message(0x80, 'control', { yours: flag });

export const presenceMessage = message(0x81, 'presence', {
  people: list(person, MAX_PEOPLE),
  /** Whether this viewer gets control without asking. */
  mayTake: flag,
  /** Visitors whom this viewer may let in, by the ids of the HTTP API. */
  waiting: list(record({ id: text(64), name }), MAX_PEOPLE),
  /** Those of `people` who have nothing but a tile of this machine. */
  onlookers: added(list(u32, MAX_PEOPLE), []),
});

/** Where the person in control has the pointer, on this monitor. */
export const controllerPointerMessage = message(0x82, 'controller pointer', { position: optional(position) });

export const pointedMessage = message(0x83, 'pointed', { person: u32, position });

export const saidMessage = message(0x84, 'said', {
  person: u32,
  name,
  text: chatText,
  /** Set where a line is repeated for a tab that has just connected. */
  secondsAgo: optional(u32),
  id: lineId,
});

/** Why this viewer's last action was refused. */
export const sharingRefusedMessage = message(0x85, 'sharing refused', { reason: text(1024) });

// From the viewer.

export const requestControlMessage = message(0x88, 'request control', { wanted: flag });
export const takeControlMessage = message(0x89, 'take control', {});
export const handOverMessage = message(0x8a, 'hand over', { person: u32 });
export const declineRequestMessage = message(0x8b, 'decline request', { person: u32 });
export const removePersonMessage = message(0x8c, 'remove person', { person: u32 });
export const pointMessage = message(0x8d, 'point', { position });
export const sayMessage = message(0x8e, 'say', { text: chatText, id: lineId });
/** The person is using the page, though not the guest: typing in the chat, for example. */
export const activeMessage = message(0x8f, 'active', {});
