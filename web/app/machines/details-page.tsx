import { Monitor } from 'lucide-preact';
import type { MachineProps } from '../props.ts';
import { consoleHref, detailsHref, LIST_HREF, route } from '../routes.ts';
import { Page } from '../shell/page.tsx';
import { Slot, useFeatures } from '../slots.tsx';
import { type Tab, Tabs } from '../ui/tabs.tsx';
import { MachineState } from './machine-state.tsx';

const OVERVIEW: Tab<MachineProps> = {
  path: '',
  title: 'Overview',
  content: ({ machine }) => <Slot name="detailSections" machine={machine} />,
};

export function DetailsPage({ machine }: MachineProps) {
  const { machineTabs } = useFeatures();
  const actions = (
    <div class="row">
      <a class="button primary" href={consoleHref(machine.id)}>
        <Monitor />
        Open console
      </a>
      <Slot name="cardActions" machine={machine} />
    </div>
  );
  return (
    <Page
      title={machine.name}
      back={{ href: LIST_HREF, label: 'All machines' }}
      summary={<MachineState machine={machine} />}
      actions={actions}
    >
      <Slot name="detailNotices" machine={machine} />
      <Tabs
        tabs={[OVERVIEW, ...machineTabs]}
        current={route.value.path[3] ?? ''}
        hrefOf={(tab) => detailsHref(machine.id, tab)}
        props={{ machine }}
      />
    </Page>
  );
}
