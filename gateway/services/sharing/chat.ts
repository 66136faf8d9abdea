import { plainLine } from '../../../protocol/bytes/text.ts';
import { CHAT_HISTORY_LINES, MAX_CHAT_LENGTH, saidMessage } from '../../../protocol/sharing/messages.ts';
import type { Viewer } from '../../core/consoles/console-feature.ts';
import type { Member } from './member.ts';

interface Line {
  readonly said: { person: number; name: string; text: string };
  readonly at: number;
  readonly hearers: ReadonlySet<string>;
}

/** Kept in memory, so that a reload loses nothing. Nobody reads what was said while they were away. */
export class Chat {
  #lines: Line[] = [];

  say(speaker: Member, words: string, hearers: readonly Member[]): void {
    const text = plainLine(words).slice(0, MAX_CHAT_LENGTH);
    if (!text) return;
    const said = { person: speaker.id, name: speaker.name, text };
    const line = { said, at: performance.now(), hearers: new Set(hearers.map((each) => each.principalId)) };
    this.#lines = [...this.#lines, line].slice(-CHAT_HISTORY_LINES);
    speaker.audit('chat.sent', { characters: text.length });
    for (const hearer of hearers) hearer.send(saidMessage, { ...said, secondsAgo: undefined });
  }

  repeatTo(viewer: Viewer): void {
    for (const { said, at, hearers } of this.#lines) {
      const secondsAgo = Math.round((performance.now() - at) / 1000);
      if (hearers.has(viewer.principal.id)) viewer.send(saidMessage, { ...said, secondsAgo });
    }
  }
}
