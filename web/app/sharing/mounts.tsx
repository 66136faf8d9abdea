/** The parts that `features.ts` mounts. Someone alone fetches none of their code. */
import { signal } from '@preact/signals';
import type { ComponentType } from 'preact';
import { onDemand } from '../on-demand.tsx';
import { perConsole } from '../per-console.ts';
import type { SliceProps } from '../slice.ts';
import { useChanges } from '../ui/use-changes.ts';

/** While the page is an invited guest's: the bearer token of its console. */
export const guestPass = signal<string>();

/** The chat stays open when the others go, since opening takes the focus from the guest. */
export const chatOpen = perConsole(false);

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
  bar: inCompany((parts) => parts.PresenceBar),
  questions: inCompany((parts) => parts.Questions),
  chat: inCompany(
    (parts) => parts.Chat,
    ({ console }) => chatOpen(console).value,
  ),
};

export const GuestPage = onDemand(async () => (await import('./guest-page.tsx')).GuestPage);
