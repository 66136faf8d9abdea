/** The parts that `features.ts` mounts. Someone alone fetches none of their code. */
import type { ComponentType } from 'preact';
import { onDemand } from '../on-demand.tsx';
import type { SliceProps } from '../slice.ts';
import { useChanges } from '../ui/use-changes.ts';
import { chatOpen } from './state.ts';

function inCompany(
  choose: (parts: typeof import('./parts.ts')) => ComponentType<SliceProps>,
  stays?: (slice: SliceProps) => boolean,
) {
  const Part = onDemand(async () => choose(await import('./parts.ts')));
  return (slice: SliceProps) => {
    const { people, waiting, chat } = useChanges(slice.console.sharing);
    return people.length > 1 || waiting.length + chat.length > 0 || stays?.(slice) ? (
      <Part {...slice} />
    ) : null;
  };
}

export const sharingParts = {
  bar: inCompany(
    (parts) => parts.PresenceBar,
    ({ console }) => console.sharing.people.some((each) => each.canControl && !each.inControl),
  ),
  questions: inCompany((parts) => parts.Questions),
  chat: inCompany(
    (parts) => parts.Chat,
    ({ console }) => chatOpen(console).value,
  ),
};
