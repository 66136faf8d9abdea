import type { HostProps } from '../props.ts';
import { hostHref, route } from '../routes.ts';
import { NotFound } from '../shell/not-found.tsx';
import { Page } from '../shell/page.tsx';
import { Slot, useFeatures } from '../slots.tsx';
import { type Tab, Tabs } from '../ui/tabs.tsx';
import { Loaded } from '../use-request.tsx';
import { HostNotice } from '../virtualbox/hosts.tsx';
import { HostState } from './host-state.tsx';
import { useHosts } from './use-hosts.ts';

const BACK = { href: '#/hosts', label: 'All hosts' };

const OVERVIEW: Tab<HostProps> = {
  path: '',
  title: 'Overview',
  content: ({ host }) => <Slot name="hostSections" host={host} />,
};

export function HostPage({ id }: { id: string }) {
  const { hostTabs } = useFeatures();
  const answer = useHosts();
  const host = answer.value?.find((each) => each.id === id);
  if (answer.value && !host) return <NotFound what="host" />;
  if (!host)
    return (
      <Page title="Host" back={BACK}>
        <Loaded answer={answer}>{() => null}</Loaded>
      </Page>
    );

  const actions = (
    <div class="row">
      <Slot name="hostActions" host={host} />
    </div>
  );
  return (
    <Page title={host.name} back={BACK} summary={<HostState host={host} />} actions={actions}>
      <HostNotice host={host} />
      <Tabs
        tabs={[OVERVIEW, ...hostTabs]}
        current={route.value.path[2] ?? ''}
        hrefOf={(tab) => hostHref(id, tab)}
        props={{ host }}
      />
    </Page>
  );
}
