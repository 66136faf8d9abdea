import {
  inputLate,
  inputTooFast,
  inputWhilePaused,
  inputWhileStalled,
} from '../../../protocol/failures/element.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { inputDroppedMessage, inputRefusedMessage } from '../../../protocol/input/messages.ts';
import type { Layout } from '../../../protocol/keyboard/layout.ts';
import type { ConsoleHost, Notice, Session } from '../host.ts';
import type { Outcome } from '../keyboard/chord-queue.ts';

const REFUSALS = { late: inputLate, paused: inputWhilePaused, server: inputWhileStalled };

/** Tells the person of input that the gateway has dropped. */
export function reportRefusals(host: ConsoleHost, session: Session): void {
  const say = (level: Notice['level'], { message, nextStep }: Failure) =>
    host.notify({ level, message: `${message} ${nextStep}` });
  session.on(inputDroppedMessage, () => say('error', inputTooFast()));
  session.on(inputRefusedMessage, ({ cause }) =>
    say(cause === 'paused' ? 'info' : 'error', REFUSALS[cause]()),
  );
}

/** For a text that was not typed to its end. */
export function howFar(text: string, layout: Layout, { atLeast, atMost, ending }: Outcome): Notice {
  const [least, most, all] = [atLeast, atMost, undefined].map((count) => layout.charactersIn(text, count));
  const paused = ending === 'paused';
  const count = least === most ? most : paused ? `at most ${most}` : `${least} to ${most}`;
  const cause = paused ? 'The VM is paused. ' : '';
  return {
    level: ending === 'cancelled' ? 'info' : 'error',
    message: `${cause}Typing was stopped after ${count} of ${all} characters.`,
  };
}
