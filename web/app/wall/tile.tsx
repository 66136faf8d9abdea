import { Columns2, MessageSquare, MousePointer2, RotateCw } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { VrdpConsole } from '../../console/index.ts';
import { createConsole } from '../console-page/console-view.tsx';
import { useConnection } from '../console-page/use-connection.ts';
import { describeState } from '../machines/state.ts';
import type { ConsoleProps, MachineProps } from '../props.ts';
import { IconButton } from '../ui/button.tsx';
import { Status } from '../ui/status.tsx';
import { useChanges } from '../ui/use-changes.ts';

interface TileProps extends MachineProps {
  /** Whether its console is open on the wall too. */
  isOpen: boolean;
  href: string;
  besideHref: string | undefined;
}

/** A machine's first monitor, live, and who is at it. Key it by the machine. */
export function Tile({ machine, isOpen, href, besideHref }: TileProps) {
  const [console] = useState(() => createConsole(machine.id, 1));
  const { state } = useChanges(console, 'statechange');
  const screen = useRef<HTMLDivElement>(null);
  const { label, tone } = describeState(machine);
  const obstacle = useObstacle({ console, machine });

  useLayoutEffect(() => screen.current!.append(console), [console]);
  const connection = useConnection(console, machine, { tile: true });
  // Where the console got in, perhaps with a password, the tile can follow.
  useLayoutEffect(() => {
    const follow = ({ target }: Event) => {
      const other = target as VrdpConsole;
      const joined = other.getAttribute('machine') === machine.id && other.state === 'connected';
      if (joined && console.state === 'failed') connection.connect();
    };
    document.addEventListener('statechange', follow, { capture: true });
    return () => document.removeEventListener('statechange', follow, { capture: true });
  }, [console, connection, machine.id]);

  return (
    <li class="tile">
      <div class="tile-screen">
        <div ref={screen} inert />
        {obstacle && (
          <p class="tile-obstacle" role={state === 'failed' ? 'alert' : undefined}>
            {obstacle}
          </p>
        )}
      </div>
      <div class="tile-caption">
        <div class="grow">
          <a class="tile-name truncate" href={href} title={machine.name} aria-current={isOpen || undefined}>
            {machine.name}
          </a>
          <p class="row small muted">
            {state === 'connected' && machine.state === 'paused' && <Status tone={tone}>{label}</Status>}
            {state === 'connected' && <People console={console} />}
          </p>
        </div>
        <Unread console={console} isOpen={isOpen} />
        {state === 'failed' && machine.console.available && (
          <IconButton
            icon={RotateCw}
            label={`Try ${machine.name} again`}
            onClick={() => connection.connect()}
          />
        )}
        {besideHref && (
          <a
            class="button ghost square"
            href={besideHref}
            aria-label={`Open ${machine.name} beside`}
            title="Open beside"
          >
            <Columns2 />
          </a>
        )}
      </div>
    </li>
  );
}

/** Why the picture is not live. */
function useObstacle({ console, machine }: ConsoleProps): string | undefined {
  const { state, failure, stall } = useChanges(console, 'stallchange');
  const { available, reason } = machine.console;
  if (state === 'connected') return stall?.message;
  if (!available) return isLive(machine.state) ? reason : describeState(machine).label;
  if (failure?.code === 'logon-refused') return 'It asks for a password. Open it to log on.';
  return failure?.message ?? 'Connecting';
}

/** The person in control first. Those who only have a wall of their own are not at the machine. */
function People({ console }: { console: VrdpConsole }) {
  const { people, onlookers } = useChanges(console.sharing);
  const here = people
    .filter(({ id }) => !onlookers.includes(id))
    .sort((a, b) => Number(b.inControl) - Number(a.inControl));
  const names = here.map(({ name, you }) => (you ? 'You' : name)).join(', ');
  if (!names) return <span class="truncate">Nobody here</span>;
  return (
    <>
      {here[0]!.inControl && <MousePointer2 role="img" aria-label="In control:" />}
      <span class="tile-people truncate" title={names}>
        {names}
      </span>
    </>
  );
}

/** People in the console see the watcher among them, and may well write to them. */
function Unread({ console, isOpen }: { console: VrdpConsole; isOpen: boolean }) {
  const { chat, people } = useChanges(console.sharing);
  const latest = chat.at(-1);
  const read = useRef(latest);
  if (isOpen) read.current = latest;
  if (!latest || latest === read.current || latest.earlier) return null;
  if (people.some(({ id, you }) => you && id === latest.person)) return null;
  return <MessageSquare class="tile-unread" role="img" aria-label={`${latest.name} wrote in the chat`} />;
}
