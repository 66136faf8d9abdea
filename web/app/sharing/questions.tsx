import type { ComponentChildren } from 'preact';
import type { ConsoleProps } from '../props.ts';
import { request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';

/** One at a time, over a corner of the screen. It leaves the focus with the guest. */
export function Questions({ console, machine }: ConsoleProps) {
  const sharing = useChanges(console.sharing);
  const inControl = sharing.people.some((person) => person.you && person.inControl);
  const asker = inControl ? sharing.people.find((person) => person.requesting) : undefined;
  const [visitor] = sharing.waiting;
  const answerVisitor = (id: string, yes: boolean) =>
    request(`${yes ? 'PUT' : 'DELETE'} /api/machines/:id/guests/:guest`, { id: machine.id, guest: id }).catch(
      toastErrorOf(`answer ${id}`),
    );

  return (
    <div class="questions" aria-live="polite">
      {asker && (
        <Question
          key={asker.id}
          agree="Hand over"
          answer={(yes) => (yes ? sharing.handOver(asker.id) : sharing.declineRequest(asker.id))}
        >
          <bdi>{asker.name}</bdi> asks for control.
        </Question>
      )}
      {visitor && !asker && (
        <Question key={visitor.id} agree="Let in" answer={(yes) => answerVisitor(visitor.id, yes)}>
          <bdi>{visitor.name}</bdi> has opened your invitation.
        </Question>
      )}
    </div>
  );
}

interface QuestionProps {
  agree: string;
  answer(yes: boolean): void;
  children: ComponentChildren;
}

const Question = ({ agree, answer, children }: QuestionProps) => (
  // biome-ignore lint/a11y/noStaticElementInteractions: it only keeps the focus with the guest.
  <div class="question" onMouseDown={(event) => event.preventDefault()}>
    <p>{children}</p>
    <div class="row">
      <Button onClick={() => answer(false)}>Decline</Button>
      <Button variant="primary" onClick={() => answer(true)}>
        {agree}
      </Button>
    </div>
  </div>
);
