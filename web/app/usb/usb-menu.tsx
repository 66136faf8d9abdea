import { Plus, SquareTerminal, Usb } from 'lucide-preact';
import { useEffect, useState } from 'preact/hooks';
import { asReason, noUsb } from '../../../protocol/failures/media.ts';
import type { UsbDeviceEntry } from '../../console/index.ts';
import type { ConsoleProps } from '../props.ts';
import { Button } from '../ui/button.tsx';
import { Panel, useClosePopover } from '../ui/popover.tsx';
import { Callout, type Tone } from '../ui/status.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useOffers } from '../use-can.ts';
import { CommandDialog } from './command-dialog.tsx';
import { DeviceRow } from './device-row.tsx';
import { FilterAdvice } from './filter-advice.tsx';
import './usb.css';

export function UsbMenu(props: ConsoleProps) {
  const { devices, available } = useChanges(props.console.usb);
  const [command, setCommand] = useState<{ ids: string | undefined }>();
  if (!useOffers(props, 'usb')) return null;

  return (
    <>
      <Panel icon={Usb} label="USB" indicator={indicatorOf(devices)}>
        {available ? (
          <Devices {...props} onCommand={(ids) => setCommand({ ids })} />
        ) : (
          <p class="muted">{asReason(noUsb())}</p>
        )}
      </Panel>
      {command && (
        <CommandDialog usb={props.console.usb} ids={command.ids} onClose={() => setCommand(undefined)} />
      )}
    </>
  );
}

function Devices({ onCommand, ...props }: ConsoleProps & { onCommand(ids?: string): void }) {
  const { usb } = props.console;
  const { devices, support, obstacle } = usb;
  const [error, setError] = useState<Error>();
  const closePanel = useClosePopover();
  useEffect(() => void usb.refresh().catch(setError), [usb]);

  const add = () => {
    setError(undefined);
    usb.add().catch(setError);
  };
  const showCommand = (ids?: string) => {
    closePanel();
    onCommand(ids);
  };

  return (
    <>
      {obstacle && (
        <Callout message={obstacle} nextStep="A command on this computer can attach devices instead." />
      )}
      {support === 'available' && devices.length === 0 && (
        <p class="muted">Plug a device of this computer into the VM.</p>
      )}
      {devices.length > 0 && (
        <ul class="usb-devices">
          {devices.map((device) => (
            <DeviceRow key={device.key} usb={usb} device={device} onCommand={() => showCommand(device.ids)} />
          ))}
        </ul>
      )}
      {devices.some(({ state }) => state === 'ignored') && <FilterAdvice {...props} />}
      {error && (
        <Callout tone="danger" message={error.message} nextStep="Try again, or use the command instead." />
      )}
      <div class="usb-actions">
        {support === 'available' && (
          <Button variant="primary" icon={Plus} onClick={add}>
            Add a device
          </Button>
        )}
        <Button icon={SquareTerminal} onClick={() => showCommand()}>
          Use the command
        </Button>
      </div>
      {support === 'available' && (
        <p class="muted small">Flash drives, smart card readers, security keys and HID need the command.</p>
      )}
    </>
  );
}

/** The most pressing state among the devices. */
function indicatorOf(devices: readonly UsbDeviceEntry[]): Tone | undefined {
  const states = new Set(devices.map(({ state }) => state));
  if (states.has('failed')) return 'danger';
  if (states.has('ignored')) return 'warning';
  if (states.has('attached')) return 'success';
  return states.has('offered') ? 'accent' : undefined;
}
