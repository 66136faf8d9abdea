import { signal } from '@preact/signals';
import { MonitorOff, MonitorUp, Search, SearchX } from 'lucide-preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { MachineSummary } from '../../../protocol/api/machines.ts';
import { mayCreate } from '../hosts/mounts.ts';
import { consoleHref } from '../routes.ts';
import { administers, session } from '../session.ts';
import { Page } from '../shell/page.tsx';
import { Slot } from '../slots.tsx';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Card } from './card.tsx';
import { type Section, search, toSections } from './sections.ts';
import { SelectBox, SelectButton, SelectionBar } from './selection.tsx';
import { machines } from './store.ts';
import { useHostNames } from './use-host-names.ts';
import '../ui/fields.css';
import './list.css';

// Both outlive the page, so that coming back from a console finds the list as it was.
const query = signal('');
let scrolledTo = 0;

export function ListPage() {
  const all = [...(machines.value?.values() ?? [])];
  const hosts = useHostNames(all);
  const found = search(all, query.value, hosts);
  const sections = toSections(found, hosts);

  useLayoutEffect(() => {
    window.scrollTo(0, scrolledTo);
    const remember = () => {
      scrolledTo = window.scrollY;
    };
    window.addEventListener('scroll', remember);
    return () => window.removeEventListener('scroll', remember);
  }, []);

  return (
    <Page
      title="Machines"
      summary={<span aria-live="polite">{count(all, found)}</span>}
      actions={
        all.length > 0 && (
          <>
            {all.length > 1 && <SearchField found={found} />}
            {all.length > 1 && <SelectButton />}
            <Slot name="listActions" />
          </>
        )
      }
    >
      <Slot name="listNotices" />
      <div class="sections">
        {sections.map((section) => (
          <SectionView key={section.key} section={section} alone={sections.length === 1} />
        ))}
      </div>
      {found.length === 0 && (all.length === 0 ? <NoMachines /> : <NoMatch />)}
      <SelectionBar all={all} found={found} />
    </Page>
  );
}

function count(all: readonly MachineSummary[], found: readonly MachineSummary[]): string {
  const total = `${all.length} ${all.length === 1 ? 'machine' : 'machines'}`;
  if (found.length < all.length) return `${found.length} of ${total}`;
  const running = all.filter(({ state }) => state === 'running').length;
  return running > 0 ? `${total}, ${running} running` : total;
}

/** `/` goes to it, and Enter opens the only match. */
function SearchField({ found }: { found: readonly MachineSummary[] }) {
  const input = useRef<HTMLInputElement>(null);

  useLayoutEffect(() => {
    const focusOnSlash = (event: KeyboardEvent) => {
      const busy = (event.target as Element).closest('input, textarea, select, dialog, [popover]');
      if (event.key !== '/' || event.ctrlKey || event.metaKey || busy) return;
      event.preventDefault();
      input.current!.select();
    };
    document.addEventListener('keydown', focusOnSlash);
    return () => document.removeEventListener('keydown', focusOnSlash);
  }, []);

  const open = (event: Event) => {
    event.preventDefault();
    if (found.length === 1) location.hash = consoleHref(found[0]!.id);
  };

  return (
    <form class="search" onSubmit={open}>
      <Search />
      <input
        ref={input}
        class="input"
        type="search"
        aria-label="Search machines"
        aria-keyshortcuts="/"
        placeholder="Search"
        autocapitalize="off"
        spellcheck={false}
        value={query.value}
        onInput={({ currentTarget }) => {
          query.value = currentTarget.value;
        }}
      />
      <kbd>/</kbd>
    </form>
  );
}

function SectionView({ section, alone }: { section: Section; alone: boolean }) {
  const { path, group, host, machines } = section;
  const name = path.join(' / ') || 'those in no group';
  return (
    <section class="stack" style={{ '--count': machines.length }}>
      {(path.length > 0 || !alone) && (
        <div class="section-head row">
          <h2 class="section-heading truncate" title={path.join(' / ')}>
            <SelectBox machines={machines} name={name} />
            {path.length > 1 && <span class="muted">{path.slice(0, -1).join(' / ')} / </span>}
            {path.at(-1) ?? 'No group'} <span class="section-count">{machines.length}</span>
          </h2>
          {machines.length > 1 && <Slot name="groupActions" group={group} host={host} title={name} />}
        </div>
      )}
      <ul class="cards">
        {machines.map((machine) => (
          <Card key={machine.id} machine={machine} />
        ))}
      </ul>
    </section>
  );
}

const NoMachines = () =>
  mayCreate.value ? (
    <EmptyState
      icon={MonitorUp}
      title="No machines yet"
      message="Make the first one: a name and an ISO image are enough."
    >
      <Slot name="listActions" />
    </EmptyState>
  ) : session.value?.caller?.kind === 'account' && !administers() ? (
    <EmptyState
      icon={MonitorOff}
      title="No machines for you yet"
      nextStep="Ask the gateway's administrator for a grant."
    />
  ) : (
    <EmptyState
      icon={MonitorOff}
      title="No machines yet"
      message="A VM appears here as soon as VirtualBox has it."
      nextStep={
        <>
          For a VM elsewhere, start the gateway as <code>vrdp-web HOST:PORT</code>. To look around without
          one, use <code>vrdp-web --demo</code>.
        </>
      }
    />
  );

function NoMatch() {
  const clear = () => {
    query.value = '';
    document.querySelector<HTMLElement>('.search > input')?.focus();
  };
  return (
    <EmptyState
      icon={SearchX}
      title={`No machine matches “${query.value.trim()}”`}
      nextStep="Search by name, state, system, group or host."
    >
      <Button onClick={clear}>Clear the search</Button>
    </EmptyState>
  );
}
