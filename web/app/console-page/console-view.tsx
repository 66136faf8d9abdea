import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type Notice, VrdpConsole } from '../../console/index.ts';
import type { MachineProps } from '../props.ts';
import { Slot } from '../slots.tsx';
import { ReturnFocus } from '../ui/popover.tsx';
import { dismiss, toast } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { ConnectionOverlay } from './connection-overlay.tsx';
import { FocusKeeper } from './focus-keeper.ts';
import { alwaysExact, showStatistics } from './options-menu.tsx';
import { Statistics } from './statistics.tsx';
import { Toolbar } from './toolbar.tsx';
import { useConnection } from './use-connection.ts';
import './console-view.css';

export function createConsole(machineId: string, monitor: number): VrdpConsole {
  const console = new VrdpConsole();
  console.setAttribute('machine', machineId);
  console.setAttribute('monitor', String(monitor));
  return console;
}

export interface ConsoleViewProps extends MachineProps {
  monitor: number;
  /** Set where it is one part of a page: that page without it. */
  closeHref?: string | undefined;
}

export const titleOf = ({ machine, monitor }: ConsoleViewProps): string =>
  monitor === 1 ? machine.name : `${machine.name}, monitor ${monitor}`;

/** One monitor of one machine with its tools, for as long as it is mounted: key it by both. A page may hold several. */
export function ConsoleView({ machine, monitor, closeHref }: ConsoleViewProps) {
  const [console] = useState(() => createConsole(machine.id, monitor));
  const live = useChanges(console, 'statechange').state === 'connected';
  const quality = alwaysExact.get(machine.id) ? 'exact' : 'auto';
  const [focus] = useState(() => new FocusKeeper(console));
  const view = useRef<HTMLDivElement>(null);
  const screen = useRef<HTMLDivElement>(null);
  const Body = closeHref ? 'div' : 'main';
  const slice = { console, machine };

  useLayoutEffect(() => {
    screen.current!.append(console);
    return focus.watch(view.current!);
  }, [console, focus]);
  useNotices(console);
  useLayoutEffect(() => {
    console.picture.quality = quality;
  }, [console, quality]);
  useLayoutEffect(() => {
    if (live) focus.offerScreen();
  }, [focus, live]);
  const connection = useConnection(console, machine);

  return (
    <ReturnFocus.Provider value={focus.focusScreen}>
      <div ref={view} class="console-view">
        <Toolbar
          title={titleOf({ machine, monitor })}
          connection={connection}
          closeHref={closeHref}
          {...slice}
        />
        <Body class="console-body">
          <div class="above-screen">
            <Slot name="aboveScreen" {...slice} />
          </div>
          <div class="workspace">
            <div class="stage">
              <div ref={screen} class="screen" inert={!live} />
              {live && showStatistics.get() && <Statistics console={console} />}
              <Slot name="overlays" {...slice} />
              <ConnectionOverlay connection={connection} {...slice} />
            </div>
            <Slot name="panes" {...slice} />
          </div>
          <Slot name="belowScreen" {...slice} />
        </Body>
      </div>
    </ReturnFocus.Provider>
  );
}

/** They go with the console that they are about. */
function useNotices(console: VrdpConsole): void {
  useLayoutEffect(() => {
    const shown = new Map<string, Notice>();
    const stop = console.on('notice', (notice) => {
      shown.set(notice.message, notice);
      toast(notice);
    });
    return () => {
      stop();
      for (const notice of shown.values()) dismiss(notice);
    };
  }, [console]);
}
