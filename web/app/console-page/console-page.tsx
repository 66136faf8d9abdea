import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { VrdpConsole } from '../../console/index.ts';
import { useTitle } from '../shell/use-title.ts';
import type { MachineProps } from '../slice.ts';
import { Slot } from '../slots.tsx';
import { ReturnFocus } from '../ui/popover.tsx';
import { toast } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { ConnectionOverlay } from './connection-overlay.tsx';
import { alwaysExact, showStatistics } from './options-menu.tsx';
import { Statistics } from './statistics.tsx';
import { Toolbar } from './toolbar.tsx';
import { useConnection } from './use-connection.ts';
import './console-page.css';

function createConsole(machineId: string, monitor: number): VrdpConsole {
  const console = new VrdpConsole();
  console.setAttribute('machine', machineId);
  console.setAttribute('monitor', String(monitor));
  console.on('notice', toast);
  return console;
}

/** One monitor of one machine, for as long as it is mounted: key it by both. */
export function ConsolePage({ machine, monitor }: MachineProps & { monitor: number }) {
  const [console] = useState(() => createConsole(machine.id, monitor));
  const live = useChanges(console, 'statechange').state === 'connected';
  const quality = alwaysExact.get(machine.id) ? 'exact' : 'auto';
  const title = monitor === 1 ? machine.name : `${machine.name}, monitor ${monitor}`;
  const screen = useRef<HTMLDivElement>(null);
  const slice = { console, machine };

  useTitle(title);
  useLayoutEffect(() => {
    screen.current!.append(console);
    return () => {
      if (document.fullscreenElement) void document.exitFullscreen();
    };
  }, [console]);
  useLayoutEffect(() => {
    console.picture.quality = quality;
  }, [console, quality]);
  useLayoutEffect(() => {
    // A reconnection must not send to the guest what someone is typing elsewhere on the page.
    if (live && !document.activeElement?.closest('.pane, dialog, [popover]')) console.focus();
  }, [console, live]);
  const connection = useConnection(console, machine.console.available);

  return (
    <ReturnFocus.Provider value={() => console.focus()}>
      <div class="console-page">
        <Toolbar title={title} connection={connection} {...slice} />
        <main>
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
        </main>
      </div>
    </ReturnFocus.Provider>
  );
}
