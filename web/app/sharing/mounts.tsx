/** The parts that `features.ts` mounts. Someone alone fetches none of their code. */
import type { ComponentType } from 'preact';
import { onDemand } from '../on-demand.tsx';
import type { ConsoleProps } from '../props.ts';
import { useChanges } from '../ui/use-changes.ts';
import { chatOpen } from './state.ts';

function inCompany(
  choose: (parts: typeof import('./parts.ts')) => ComponentType<ConsoleProps>,
  stays?: (props: ConsoleProps) => boolean,
) {
  const Part = onDemand(async () => choose(await import('./parts.ts')));
  return (props: ConsoleProps) => {
    const { people, waiting, chat, unsent } = useChanges(props.console.sharing);
    return people.length > 1 || waiting.length + chat.length + unsent.length > 0 || stays?.(props) ? (
      <Part {...props} />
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
