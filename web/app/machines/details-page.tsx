import { Monitor } from 'lucide-preact';
import type { MachineProps } from '../props.ts';
import { consoleHref, LIST_HREF } from '../routes.ts';
import { Page } from '../shell/page.tsx';
import { Slot } from '../slots.tsx';
import { MachineState } from './machine-state.tsx';

export function DetailsPage({ machine }: MachineProps) {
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
      <Slot name="detailSections" machine={machine} />
    </Page>
  );
}
