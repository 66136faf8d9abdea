import { ArrowLeft, MonitorOff } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { MachineSummary } from '../../../protocol/api/machines.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { ConsoleView } from '../console-page/console-view.tsx';
import { byName, groupsOf } from '../machines/sections.ts';
import { machines, outage, useLastSeen } from '../machines/store.ts';
import { preference } from '../preferences.ts';
import { LIST_HREF, route } from '../routes.ts';
import { useTitle } from '../shell/use-title.ts';
import { EmptyState } from '../ui/empty-state.tsx';
import { Select } from '../ui/fields.tsx';
import { Pager } from '../ui/pager.tsx';
import { Callout } from '../ui/status.tsx';
import { MAX_OPEN, type Wall, wallAt, wallHref } from './address.ts';
import { Tile } from './tile.tsx';
import { useFittingColumns } from './use-fitting-columns.ts';
import './wall.css';

/** Each tile is a WebSocket. Two full walls, with their consoles, stay within the default limit for one caller. */
const MAX_TILES = 48;

const SIZES = [
  { value: 'fit', label: 'Fit the window' },
  { value: 'small', label: 'Small' },
  { value: 'medium', label: 'Medium' },
  { value: 'large', label: 'Large' },
] as const;

const tileSize = preference<(typeof SIZES)[number]['value']>(
  'tileSize',
  'fit',
  SIZES.map(({ value }) => value),
);

const isOn = ({ machine: ids, group, host }: Wall, machine: MachineSummary): boolean =>
  (ids.length === 0 || ids.includes(machine.id)) &&
  (group === undefined || groupsOf(machine).includes(group)) &&
  (host === undefined || (isVm(machine) && machine.host === host));

/** Tiles that only watch. While consoles are open, the tiles are a strip under them. */
export function WallPage() {
  const wall = wallAt(route.value.query);
  const { open } = wall;
  const all = [...(machines.value?.values() ?? [])].filter((each) => isOn(wall, each)).sort(byName);
  const [wanted, setOffset] = useState(0);
  const offset = wanted < all.length ? wanted : 0;
  const shown = all.slice(offset, offset + MAX_TILES);
  const title = wall.group?.split('/').filter(Boolean).join(' / ') || 'Wall';
  const opening = (ids: readonly string[]) => wallHref({ ...wall, open: ids });
  const working = open.length > 0;
  const heading = useRef<HTMLHeadingElement>(null);
  const tiles = useRef<HTMLUListElement>(null);
  const columns = useFittingColumns(tiles, shown.length);

  useTitle(title);
  useLayoutEffect(() => void (working || heading.current!.focus()), [working]);

  return (
    <div class={working ? 'wall working' : 'wall'}>
      <header class="wall-bar">
        <a
          class="button ghost square"
          href={working ? opening([]) : LIST_HREF}
          aria-label={working ? 'Back to the wall' : 'All machines'}
          title={working ? 'Back to the wall' : 'All machines'}
        >
          <ArrowLeft />
        </a>
        <h1 ref={heading} class="truncate" tabIndex={-1}>
          {title}
        </h1>
        <span class="muted grow">{all.length}</span>
        <Pager offset={offset} size={MAX_TILES} count={all.length - offset} onChange={setOffset} />
        {!working && <Select label="Size" options={SIZES} value={tileSize.get()} onChange={tileSize.set} />}
      </header>
      <main>
        {outage.value && (
          <Callout
            tone="danger"
            message={outage.value.message}
            nextStep={`${outage.value.nextStep} This page keeps trying.`}
          />
        )}
        <div class="wall-consoles" data-count={open.length}>
          {open.map((id) => (
            <OpenConsole key={id} id={id} closeHref={opening(open.filter((other) => other !== id))} />
          ))}
        </div>
        {all.length === 0 && !working && (
          <EmptyState
            icon={MonitorOff}
            title="No machines on this wall"
            message="They are gone, or you may not view them."
            nextStep="Select others in the list of machines."
          />
        )}
        <ul
          ref={tiles}
          class={`tiles ${tileSize.get()}`}
          aria-label="Screens"
          style={{ '--columns': columns }}
        >
          {shown.map((machine) => {
            const isOpen = open.includes(machine.id);
            const fitsBeside = working && !isOpen && open.length < MAX_OPEN;
            return (
              <Tile
                key={machine.id}
                machine={machine}
                isOpen={isOpen}
                href={opening([machine.id])}
                besideHref={fitsBeside ? opening([...open, machine.id]) : undefined}
              />
            );
          })}
        </ul>
      </main>
    </div>
  );
}

function OpenConsole({ id, closeHref }: { id: string; closeHref: string }) {
  const machine = useLastSeen(id);
  return machine ? (
    <section aria-label={machine.name}>
      <ConsoleView machine={machine} monitor={1} closeHref={closeHref} />
    </section>
  ) : (
    <EmptyState icon={MonitorOff} title="No such machine" message="It is gone, or you may not view it.">
      <a class="button secondary" href={closeHref}>
        Close
      </a>
    </EmptyState>
  );
}
