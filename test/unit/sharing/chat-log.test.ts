import { expect, test, vi } from 'vitest';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { ChatLog, MAX_UNSENT_LINES } from '../../../web/console/sharing/chat-log.ts';
import { useFakeClock } from '../input/rig.ts';

useFakeClock();

const YOU = 1;

function connect(log) {
  const session = { lifetime: new Lifetime(), sent: [], send: (_, line) => session.sent.push(line) };
  session.on = (_, handler) => {
    session.repeat = (line, secondsAgo) => handler({ person: YOU, name: 'Gil', ...line, secondsAgo });
  };
  log.attach(session, (person) => person === YOU);
  return session;
}

const texts = (lines) => lines.map(({ text }) => text);

test('a line is sent until it is confirmed, in order, and is shown once', () => {
  const log = new ChatLog(() => {});
  const first = connect(log);
  for (const text of ['one', ' ', 'two']) log.say(text);
  vi.advanceTimersToNextTimer();
  expect(texts(first.sent)).toEqual(['one', 'one']);
  first.repeat(first.sent[0]);
  first.lifetime.end();
  log.say('three');
  expect([texts(log.unsent), vi.getTimerCount()]).toEqual([['two', 'three'], 0]);

  const second = connect(log);
  expect(second.sent).toEqual([first.sent[2]]);
  second.repeat(first.sent[0], 9);
  second.repeat({ person: 2, name: 'Owner', text: 'one', id: 5 }, 8);
  second.repeat({ person: 2, name: 'Owner', text: 'one', id: 5 });
  second.repeat(second.sent[0]);
  second.repeat(second.sent[1]);
  expect([texts(log.lines), log.unsent]).toEqual([['one', 'one', 'two', 'three'], []]);
  expect(log.lines[1].earlier, 'what was missed is news').toBe(false);
});

test("an older gateway's answer confirms a line too, and only so many wait", () => {
  const log = new ChatLog(() => {});
  const session = connect(log);
  for (let count = 0; count < MAX_UNSENT_LINES; count++) log.say('again');
  expect(log.say('too many')).toBe(false);
  session.repeat({ text: 'again', id: 0, person: 2 });
  session.repeat({ text: 'again', id: 0 });
  expect([log.lines.length, log.unsent.length]).toEqual([2, MAX_UNSENT_LINES - 1]);
});
