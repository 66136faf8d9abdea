import { Unplug } from 'lucide-preact';
import type { Usb, UsbDeviceEntry, UsbDeviceState } from '../../console/index.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { singleClick } from '../ui/single-click.ts';
import { Status, type Tone } from '../ui/status.tsx';

/** `offer` labels the button that offers the device, where that would help. */
const STATES: Record<UsbDeviceState, { label: string; tone: Tone; offer?: string }> = {
  available: { label: 'Not attached', tone: 'neutral', offer: 'Attach' },
  protected: { label: 'Protected', tone: 'warning' },
  waiting: { label: 'Waiting for the console', tone: 'neutral' },
  offered: { label: 'Offered to the VM', tone: 'accent' },
  attached: { label: 'Attached', tone: 'success' },
  ignored: { label: 'Not taken', tone: 'warning', offer: 'Retry' },
  released: { label: 'Released by the VM', tone: 'neutral', offer: 'Attach' },
  failed: { label: 'Failed', tone: 'danger', offer: 'Retry' },
};

interface DeviceRowProps {
  usb: Usb;
  device: UsbDeviceEntry;
  onCommand(): void;
}

export function DeviceRow({ usb, device: { key, name, ids, state, problem }, onCommand }: DeviceRowProps) {
  const { label, tone, offer } = STATES[state];
  return (
    <li>
      <div class="row">
        <div class="grow">
          <p class="usb-name truncate" title={name}>
            {name}
          </p>
          <p class="usb-state" role="status">
            <Status tone={tone}>{label}</Status>
            <code class="muted">{ids}</code>
          </p>
        </div>
        {offer && (
          <Button aria-label={`${offer} ${name}`} onClick={singleClick(() => usb.offer(key))}>
            {offer}
          </Button>
        )}
        {state !== 'available' && state !== 'protected' && (
          <IconButton icon={Unplug} label={`Remove ${name}`} onClick={singleClick(() => usb.remove(key))} />
        )}
      </div>
      {problem && (
        <p class="usb-problem muted small" role={state === 'failed' ? 'alert' : undefined}>
          {problem}{' '}
          <button type="button" onClick={onCommand}>
            Attach it with the command
          </button>
        </p>
      )}
    </li>
  );
}
