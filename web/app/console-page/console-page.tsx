import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { VrdpConsole } from '../../console/index.ts';
import { Slot } from '../on-demand.tsx';
import type { MachineProps } from '../slice.ts';
import { aboveScreen, belowScreen, mainTools, overlays, panes, tools } from '../slots.ts';
import { ReturnFocus } from '../ui/popover.tsx';
import { toast } from '../ui/toast.tsx';
import './console-page.css';

export function ConsolePage({ machine, monitor }: MachineProps & { monitor: number }) {
  const [console] = useState(() => new VrdpConsole());
  const screen = useRef<HTMLDivElement>(null);
  const slice = { console, machine };

  useLayoutEffect(() => {
    console.setAttribute('machine', machine.id);
    console.setAttribute('monitor', String(monitor));
    screen.current!.append(console);
    console.connect();
  }, []);
  useEffect(() => console.on('notice', toast), []);
  useEffect(() => console.on('statechange', (state) => state === 'connected' && console.focus()), []);

  return (
    <ReturnFocus.Provider value={() => console.focus()}>
      <div class="console-page">
        <header class="row">
          <h1 class="grow">{machine.name}</h1>
          <Slot of={mainTools} {...slice} />
          <Slot of={tools} {...slice} />
        </header>
        <Slot of={aboveScreen} {...slice} />
        <main class="workspace">
          <div class="stage">
            <div class="screen" ref={screen} />
            <Slot of={overlays} {...slice} />
          </div>
          <Slot of={panes} {...slice} />
        </main>
        <Slot of={belowScreen} {...slice} />
      </div>
    </ReturnFocus.Provider>
  );
}
