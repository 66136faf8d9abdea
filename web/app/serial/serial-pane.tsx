import { Cable, Search, X } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { SerialPortSummary } from '../../../protocol/api/serial.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { Pane } from '../console-page/pane.tsx';
import { preference } from '../preferences.ts';
import type { MachineProps } from '../props.ts';
import { urlOf } from '../request.ts';
import { IconButton } from '../ui/button.tsx';
import { Menu, MenuChoice } from '../ui/menu.tsx';
import { ReturnFocus } from '../ui/popover.tsx';
import { Badge, Status } from '../ui/status.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { bindShortcuts } from './commands.ts';
import { PortNotice } from './notices.tsx';
import { hasOnlySerial, placeOf, setPlace } from './place.ts';
import { SearchBar } from './search-bar.tsx';
import { SerialTerminal } from './serial-terminal.ts';
import { screenReaderMode, TerminalMenu } from './terminal-menu.tsx';
import './serial.css';

/** 0 until one is chosen. */
const chosenPort = preference<number>('serial.port', 0);

export function SerialPane({ machine }: MachineProps) {
  const version = isVm(machine) && `${machine.state}/${machine.revision}`;
  const answer = useRequest('GET /api/machines/:id/serial', { id: machine.id }, version);
  // Once there is a terminal, a failed look at the ports must not take its text away.
  const known = useRef(answer.value);
  known.current = answer.value ?? known.current;
  return (
    <Pane label="Serial console" place={placeOf(machine)}>
      {known.current ? (
        <Ports machine={machine} ports={known.current} />
      ) : (
        <Loaded answer={answer}>{() => null}</Loaded>
      )}
    </Pane>
  );
}

function Ports({ machine, ports }: MachineProps & { ports: readonly SerialPortSummary[] }) {
  const [firstUsable] = useState(ports.find(({ problem }) => !problem)?.number ?? 1);
  const number = ports[chosenPort.get(machine.id) - 1]?.number ?? firstUsable;
  const port = ports[number - 1];
  if (!port) return null;
  const options = ports.map(({ number, problem }) => ({
    value: number,
    label: `COM${number}`,
    description: problem?.message,
  }));
  return (
    <PortView key={number} machine={machine} port={port}>
      {ports.length > 1 && (
        <Menu icon={Cable} label={`COM${number}`} caption="always">
          <MenuChoice
            label="Serial port"
            value={number}
            options={options}
            onChange={(chosen) => chosenPort.set(chosen, machine.id)}
          />
        </Menu>
      )}
    </PortView>
  );
}

interface PortViewProps extends MachineProps {
  port: SerialPortSummary;
  /** The choice of port. */
  children: ComponentChildren;
}

function PortView({ machine, port, children }: PortViewProps) {
  const [terminal, setTerminal] = useState<SerialTerminal>();
  const [searches, setSearches] = useState(0);
  const screen = useRef<HTMLDivElement>(null);
  const bar = useRef<HTMLDivElement>(null);
  const path = `${urlOf('GET /api/machines/:id/serial', { id: machine.id })}/${port.number}`;
  const find = () => setSearches((count) => count + 1);
  const leave = () =>
    (bar.current?.parentElement?.querySelector('input') ?? bar.current?.querySelector('button'))?.focus({
      focusVisible: true,
    });
  const focus = () => terminal?.xterm.focus();

  useLayoutEffect(() => {
    const lifetime = new Lifetime();
    const opened = new SerialTerminal(screen.current!, path, lifetime);
    bindShortcuts(opened.xterm, { find, leave });
    setTerminal(opened);
    return () => lifetime.end();
  }, [path]);
  useEffect(focus, [terminal, placeOf(machine)]);
  const readsAloud = screenReaderMode.get();
  useLayoutEffect(() => {
    if (terminal) terminal.xterm.options.screenReaderMode = readsAloud;
  }, [terminal, readsAloud]);

  const status = terminal?.socket.status.value ?? 'connecting';
  const closeSearch = () => {
    setSearches(0);
    focus();
  };
  return (
    <ReturnFocus.Provider value={focus}>
      <div ref={bar} class="serial-bar">
        {children}
        <span class="row grow" role="status" aria-label="Serial port">
          <Status tone={status === 'connected' ? 'success' : 'neutral'}>
            {status === 'connected' ? 'Connected' : status === 'connecting' ? 'Connecting' : 'Waiting'}
          </Status>
          {terminal?.socket.mayType.value === false && <Badge>View only</Badge>}
        </span>
        <IconButton icon={Search} label="Find" onClick={find} />
        {terminal && <TerminalMenu terminal={terminal} subject={`${machine.name} COM${port.number}`} />}
        {!hasOnlySerial(machine) && (
          <IconButton icon={X} label="Close the serial console" onClick={() => setPlace(machine, 'hidden')} />
        )}
      </div>
      {terminal && searches > 0 && (
        <SearchBar search={terminal.search} summons={searches} onClose={closeSearch} />
      )}
      <PortNotice machine={machine} port={port} status={status} />
      <div ref={screen} class="serial-screen" />
    </ReturnFocus.Provider>
  );
}
