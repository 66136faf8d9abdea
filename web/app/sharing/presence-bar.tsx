import { Hand, MousePointer2, Users, UserX } from 'lucide-preact';
import type { Person, VrdpConsole } from '../../console/index.ts';
import type { ConsoleProps } from '../props.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Panel, useClosePopover } from '../ui/popover.tsx';
import { singleClick } from '../ui/single-click.ts';
import { toastErrorOf } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { Avatar } from './avatar.tsx';
import { ChatButton } from './chat.tsx';

const MAX_AVATARS = 5;

/** Who is here and who is in control, for as long as that is more than one person. */
export function PresenceBar({ console }: ConsoleProps) {
  const sharing = useChanges(console.sharing);
  const { people, chat, unsent } = sharing;
  const you = people.find((person) => person.you);
  const awaitsControl = you?.canControl && !you.inControl;
  if (people.length <= 1 && chat.length + unsent.length === 0 && !awaitsControl) return null;

  return (
    <section class="presence-bar" aria-label="Working together">
      <div class="avatars">
        {people.slice(0, MAX_AVATARS).map((person) => (
          <Avatar key={person.id} sharing={sharing} person={person} />
        ))}
      </div>
      <p class="grow whole-name">
        <span role="status">{describeControl(people)}</span>
        {!you?.inControl && people.length > 1 && (
          <span class="muted point-hint"> Click the screen to point.</span>
        )}
      </p>
      {awaitsControl && people.length > 1 && <ControlButton console={console} you={you} />}
      {you && (
        <Panel icon={Users} label={`People (${people.length})`}>
          <ul class="stack">
            {people.map((person) => (
              <PersonRow key={person.id} console={console} person={person} yoursToGive={you.inControl} />
            ))}
          </ul>
        </Panel>
      )}
      <ChatButton console={console} />
    </section>
  );
}

function describeControl(people: readonly Person[]): string {
  if (people.length === 0) return 'The chat is not connected.';
  if (people.length === 1) {
    const waits = people[0]!.canControl && !people[0]!.inControl;
    return waits ? 'Control needs a hand-over.' : 'Everyone else has left.';
  }
  const holder = people.find((person) => person.inControl);
  if (!holder) return 'Nobody is in control.';
  return holder.you ? 'You are in control.' : `${holder.name} is in control.`;
}

function ControlButton({ console, you }: { console: VrdpConsole; you: Person }) {
  const sharing = useChanges(console.sharing);
  const takes = sharing.mayTakeControl;
  const act = singleClick((event) => {
    if (takes) sharing.takeControl();
    else sharing.requestControl(!you.requesting);
    // The button goes when control comes, and typing should then reach the guest.
    if (takes || event.detail > 0) console.focus();
  });
  if (you.requesting && !takes) return <Button onClick={act}>Cancel request</Button>;
  return (
    <Button variant="primary" icon={takes ? MousePointer2 : Hand} onClick={act}>
      {takes ? 'Take control' : 'Request control'}
    </Button>
  );
}

function PersonRow({
  console,
  person,
  yoursToGive,
}: {
  console: VrdpConsole;
  person: Person;
  yoursToGive: boolean;
}) {
  const { sharing } = console;
  const { id, name } = person;
  const close = useClosePopover();
  const handOver = () => {
    sharing.handOver(id);
    close();
  };
  async function remove() {
    const message =
      'Their console closes at once. A visitor needs a new link, or your approval, to come back. Anyone else is kept out for a few minutes, and the links that they have made to this machine are revoked.';
    if (await confirm({ title: `Remove ${name}?`, message, action: 'Remove', danger: true }))
      sharing.remove(id);
  }

  return (
    <li class="row">
      <Avatar sharing={sharing} person={person} />
      <div class="grow">
        <p class="whole-name">
          <bdi>{name}</bdi> {person.you && <span class="muted">(you)</span>}
        </p>
        <p class="muted small">
          {sharing.onlookers.includes(id) ? 'Watches on a wall of screens' : describe(person)}
        </p>
      </div>
      {yoursToGive && person.canControl && !person.you && (
        <Button aria-label={`Hand over to ${name}`} onClick={handOver}>
          Hand over
        </Button>
      )}
      {person.removable && (
        <IconButton
          icon={UserX}
          label={`Remove ${name}`}
          onClick={() => remove().catch(toastErrorOf(`remove ${id}`))}
        />
      )}
    </li>
  );
}

function describe({ inControl, requesting, canControl }: Person): string {
  if (inControl) return 'In control';
  if (requesting) return 'Asks for control';
  return canControl ? 'Watching' : 'View only';
}
