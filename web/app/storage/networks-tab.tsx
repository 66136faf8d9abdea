import { Network as NetworkIcon, Plus, Trash2 } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { Network, NetworkKind } from '../../../protocol/api/networks.ts';
import { MAX_VM_NAME } from '../../../protocol/virtualbox/names.ts';
import type { HostProps } from '../props.ts';
import { request } from '../request.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Switch, TextField, VERBATIM } from '../ui/fields.tsx';
import { Panel } from '../ui/panel.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { mayChangeHost } from './access.ts';
import { Entry, TaskDialog, VmLinks } from './parts.tsx';

const KINDS = {
  nat: {
    title: 'NAT network',
    purpose: 'Its VMs reach each other and the outside, which cannot reach them.',
    subnetOf: (step: number) => `10.0.${10 + step}.0/24`,
  },
  'host-only': {
    title: 'host-only network',
    purpose: 'Its VMs reach each other and the host, and nothing else.',
    // Outside Windows, VirtualBox allows only 192.168.56.0/21 unless it is told otherwise.
    subnetOf: (step: number) => `192.168.${56 + step}.0/24`,
  },
};
const WAIT = { wait: 'true' } as const;

interface Props extends HostProps {
  readonly kind: NetworkKind;
  readonly networks: readonly Network[];
  onChange(): void;
}

export function NetworksTab({ host }: HostProps) {
  const answer = useRequest('GET /api/hosts/:host/networks', { host: host.id });
  return (
    <Loaded answer={answer}>
      {(networks) => (
        <div class="panels">
          {(['nat', 'host-only'] as const).map((kind) => (
            <Networks key={kind} host={host} kind={kind} networks={networks} onChange={answer.retry} />
          ))}
        </div>
      )}
    </Loaded>
  );
}

function Networks(props: Props) {
  const { host, kind, networks, onChange } = props;
  const { title, purpose } = KINDS[kind];
  const [dialog, setDialog] = useState<'add' | Network>();
  const close = () => setDialog(undefined);
  const remove = async ({ name }: Network) =>
    (
      await request('DELETE /api/hosts/:host/networks/:kind/:name', {
        host: host.id,
        kind,
        name,
        query: WAIT,
      }).finally(onChange)
    ).error;

  const add = mayChangeHost(host) && (
    <Button icon={Plus} aria-label={`Create a ${title}`} onClick={() => setDialog('add')}>
      Create…
    </Button>
  );
  const entry = (network: Network) => {
    const { name, subnet = 'No address', dhcp, usedBy } = network;
    const removal = mayChangeHost(host) && usedBy.length === 0 && (
      <IconButton icon={Trash2} label={`Remove ${name}`} onClick={() => setDialog(network)} />
    );
    return (
      <Entry key={name} icon={NetworkIcon} name={name} actions={removal}>
        <p>
          {subnet}
          {dhcp && ', with DHCP'}
        </p>
        <p>{usedBy.length === 0 ? 'Not in use' : ['Used by ', <VmLinks key="vms" vms={usedBy} />]}</p>
      </Entry>
    );
  };
  return (
    <Panel title={`${title[0]!.toUpperCase()}${title.slice(1)}s`} actions={add}>
      <p class="muted">{purpose}</p>
      <ul class="entries">{networks.filter((network) => network.kind === kind).map(entry)}</ul>
      {dialog === 'add' ? (
        <AddDialog {...props} onClose={close} />
      ) : (
        dialog && (
          <TaskDialog
            title={`Remove “${dialog.name}”?`}
            action="Remove"
            danger
            run={() => remove(dialog)}
            onClose={close}
          >
            <p class="muted">
              Its settings are lost. A snapshot that was taken on it may not start without it.
            </p>
          </TaskDialog>
        )
      )}
    </Panel>
  );
}

function AddDialog({ host, kind, networks, onChange, onClose }: Props & { onClose(): void }) {
  const { title, subnetOf } = KINDS[kind];
  const [name, setName] = useState('');
  const [subnet, setSubnet] = useState(() => {
    let step = 0;
    while (networks.some((network) => network.subnet === subnetOf(step))) step++;
    return subnetOf(step);
  });
  const [dhcp, setDhcp] = useState(true);
  async function add() {
    const body = kind === 'nat' ? { kind, name: name.trim(), subnet, dhcp } : { kind, subnet, dhcp };
    return (
      await request('POST /api/hosts/:host/networks', { host: host.id, query: WAIT, body }).finally(onChange)
    ).error;
  }
  return (
    <TaskDialog title={`Create a ${title}`} action="Create" run={add} onClose={onClose}>
      {kind === 'nat' && (
        <TextField label="Name" required maxLength={MAX_VM_NAME} value={name} onChange={setName} />
      )}
      <TextField
        label="Addresses"
        hint={
          kind === 'nat'
            ? 'The first is its router’s.'
            : 'The first is the host’s. VirtualBox chooses the name.'
        }
        required
        value={subnet}
        onChange={setSubnet}
        {...VERBATIM}
      />
      <Switch label="Hand out addresses by DHCP" checked={dhcp} onChange={setDhcp} />
    </TaskDialog>
  );
}
