import { SearchX } from 'lucide-preact';
import { LIST_HREF } from '../routes.ts';
import { EmptyState } from '../ui/empty-state.tsx';
import { Page } from './page.tsx';

const NEXT_STEPS = {
  page: 'Check the address, or start from the list.',
  machine: 'It may have been removed, or its host may not have answered yet. It opens here if it appears.',
  host: 'It may no longer be in the configuration, or you may not view all of its machines.',
  monitor: 'Monitors are numbered from 1. Check the address, or open the machine from the list.',
};

export const NotFound = ({ what }: { what: keyof typeof NEXT_STEPS }) => (
  <Page title="Not found">
    <EmptyState icon={SearchX} title={`There is no such ${what}`} nextStep={NEXT_STEPS[what]} alert>
      <a class="button primary" href={LIST_HREF}>
        Show all machines
      </a>
    </EmptyState>
  </Page>
);
