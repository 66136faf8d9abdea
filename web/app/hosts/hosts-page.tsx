import { ServerOff } from 'lucide-preact';
import { hostHref } from '../routes.ts';
import { administers } from '../session.ts';
import { EmptyState } from '../ui/empty-state.tsx';
import { Panel } from '../ui/panel.tsx';
import { Loaded } from '../use-request.tsx';
import { Webhooks } from '../webhooks/webhooks.tsx';
import { HostState } from './host-state.tsx';
import { useHosts } from './use-hosts.ts';

export const HostsPage = () => (
  <>
    <HostList />
    {administers() && <Webhooks />}
  </>
);

const HostList = () => (
  <Loaded answer={useHosts()}>
    {(hosts) =>
      hosts.length === 0 ? (
        <EmptyState
          icon={ServerOff}
          title="No hosts"
          message="There is no VirtualBox host that you may see."
        />
      ) : (
        <div class="panels">
          {hosts.map((host) => (
            <Panel key={host.id} title={<a href={hostHref(host.id)}>{host.name}</a>}>
              <div class="row">
                <HostState host={host} />
              </div>
            </Panel>
          ))}
        </div>
      )
    }
  </Loaded>
);
