import { isFailure } from '../../../protocol/failures/failure.ts';
import { notText } from '../../../protocol/failures/screen-text.ts';
import {
  MAX_OPEN_READS,
  readTextMessage,
  screenTextMessage,
} from '../../../protocol/screen-text/messages.ts';
import { toFailure } from '../../base/failures.ts';
import { Limiter } from '../../base/scheduling.ts';
import type { ConsoleContext, ConsolePart } from '../../core/consoles/console-feature.ts';
import { readLiveText } from './live.ts';

interface Demand {
  /** The server may have stopped sending a picture that nobody watches. */
  whileFresh(read: () => Promise<string>): Promise<string>;
}

/** Reads text from the gateway's own picture, which is exact. That disturbs nobody, and so needs no control. */
export function screenTextFeature({ screen, log }: ConsoleContext, demand: Demand): ConsolePart {
  const reads = new Limiter(1);
  return {
    join(viewer) {
      let open = 0;
      let following = false;
      viewer.on(
        readTextMessage,
        'clipboard-from-guest',
        async ({ id, region }) => {
          if (open >= MAX_OPEN_READS)
            return viewer.send(screenTextMessage, { id, problem: 'busy', text: '' });
          open++;
          try {
            const text = await reads.run(() =>
              demand.whileFresh(() => readLiveText(() => screen.framebuffer, region)),
            );
            // A screen reader or a script asks for the whole of it over and over.
            if (region || !following) viewer.audit('screen-text.read', { characters: text.length });
            following ||= !region;
            viewer.send(screenTextMessage, { id, problem: undefined, text });
          } catch (error) {
            if (isFailure(error, notText))
              viewer.send(screenTextMessage, { id, problem: 'not-text', text: '' });
            else viewer.fail(toFailure(error, log));
          }
          open--;
        },
        { inTurn: false },
      );
    },
  };
}
