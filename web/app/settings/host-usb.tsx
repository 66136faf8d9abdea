import { RefreshCw } from 'lucide-preact';
import type { HostUsbDevice } from '../../../protocol/api/settings.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { may } from '../session.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Panel } from '../ui/panel.tsx';
import { Badge } from '../ui/status.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { isBusy, run } from '../virtualbox/tasks.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';

export function HostUsb({ vm, administersHost }: VmProps & { administersHost: boolean }) {
  const answer = useRequest('GET /api/machines/:id/host-usb', { id: vm.id }, vm.revision);
  const none = administersHost
    ? 'VirtualBox sees no device. On Linux, its user must be in the group vboxusers.'
    : "None is attached. The host's administrator can attach one.";
  return (
    <Panel
      title="The host's USB devices"
      actions={<IconButton icon={RefreshCw} label="Look again" onClick={answer.retry} />}
    >
      <Loaded answer={answer}>
        {(devices) =>
          devices.length === 0 ? (
            <p class="muted">{none}</p>
          ) : (
            <>
              {devices.map((device) => (
                <DeviceRow key={device.id} vm={vm} device={device} />
              ))}
              <p class="muted small">
                A device is attached to a running VM, until that stops. A filter attaches it at every start.
              </p>
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}

function DeviceRow({ vm, device }: VmProps & { device: HostUsbDevice }) {
  const { id, name, vendorId, productId, attached, state } = device;
  const [method, verb] = attached ? (['DELETE', 'Detach'] as const) : (['PUT', 'Attach'] as const);
  return (
    <div class="row">
      <span class="grow">
        {name} <span class="muted small">{`${vendorId}:${productId}`}</span>
      </span>
      <Badge tone={attached ? 'success' : 'neutral'}>{attached ? 'Attached' : state}</Badge>
      <Button
        aria-label={`${verb} ${name}`}
        disabled={!isLive(vm.state) || isBusy(vm) || !(attached || may(vm, 'usb'))}
        onClick={() => run(vm, `${method} /api/machines/:id/host-usb/:device`, { device: id })}
      >
        {verb}
      </Button>
    </div>
  );
}
