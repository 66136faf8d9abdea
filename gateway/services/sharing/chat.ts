import { randomInt } from 'node:crypto';
import { plainLine } from '../../../protocol/bytes/text.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import {
  CHAT_HISTORY_LINES,
  MAX_CHAT_LENGTH,
  saidMessage,
  type sayMessage,
} from '../../../protocol/sharing/messages.ts';
import type { Viewer } from '../../core/consoles/console-feature.ts';
import type { Member } from './member.ts';

interface Line {
  readonly said: { person: number; name: string; text: string; id: number };
  readonly at: number;
  readonly hearers: ReadonlySet<string>;
}

const repeated = ({ said, at }: Line) => ({
  ...said,
  secondsAgo: Math.round((performance.now() - at) / 1000),
});

/** Kept in memory, so that a reload or a cut loses nothing. Nobody reads what was said before they came. */
export class Chat {
  #lines: Line[] = [];

  /** Those of the `hearers` who are away get it when they return. */
  say(speaker: Member, { text: words, id }: Payload<typeof sayMessage>, hearers: readonly Member[]): void {
    const text = plainLine(words).slice(0, MAX_CHAT_LENGTH);
    if (!text) return;
    const earlier = this.#lines.find(({ said }) => said.id === id && said.text === text);
    if (earlier) {
      speaker.send(saidMessage, repeated(earlier));
      return;
    }
    const said = { person: speaker.id, name: speaker.name, text, id: id || randomInt(1, 2 ** 32) };
    const line = { said, at: performance.now(), hearers: new Set(hearers.map((each) => each.principalId)) };
    this.#lines = [...this.#lines, line].slice(-CHAT_HISTORY_LINES);
    speaker.audit('chat.sent', { characters: text.length });
    for (const hearer of hearers) hearer.send(saidMessage, { ...said, secondsAgo: undefined });
  }

  repeatTo(viewer: Viewer): void {
    for (const line of this.#lines) {
      if (line.hearers.has(viewer.principal.id)) viewer.send(saidMessage, repeated(line));
    }
  }
}
