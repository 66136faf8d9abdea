import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { UsbSettings, VmDetails } from '../../../protocol/virtualbox/api.ts';
import { type ApiError, api, machinePath } from '../api.ts';
import type { SliceProps } from '../slice.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/status.tsx';

const ADD_CONTROLLER = 'VBoxManage modifyvm VM --usb-xhci on';
const ADD_FILTER = 'VBoxManage usbfilter add 0 --target VM --name remote --remote yes';

/** Why the VM has not opened a device. VirtualBox never says, but a managed VM's settings tell. */
export function FilterAdvice({ console, machine }: SliceProps) {
  const [settings, setSettings] = useState<UsbSettings>();
  const [adding, setAdding] = useState(false);
  const [error, setError] = useState<ApiError>();

  useEffect(() => {
    if (machine.kind !== 'virtualbox') return;
    // Without the settings, the general advice still holds.
    api<VmDetails>(machinePath(machine.id, 'details')).then(
      ({ usb }) => setSettings(usb),
      () => {},
    );
  }, [machine.id, machine.kind]);

  async function addFilter() {
    setAdding(true);
    setError(undefined);
    try {
      await api(`${machinePath(machine.id, 'usb-filter')}?wait=true`, { method: 'POST' });
      for (const { key, state } of console.usb.devices) if (state === 'ignored') console.usb.offer(key);
    } catch (error) {
      setError(error as ApiError);
    }
    setAdding(false);
  }

  if (!settings) {
    return (
      <Advice message="The VM needs a USB controller and a filter for remote devices.">
        On its host, with the VM powered off for the first: <Command text={ADD_CONTROLLER} />
        <Command text={ADD_FILTER} />
      </Advice>
    );
  }
  if (settings.controllers.length === 0) {
    return (
      <Advice message="The VM has no USB controller.">
        Power it off, and run this on its host: <Command text={ADD_CONTROLLER.replace('VM', machine.id)} />
      </Advice>
    );
  }
  if (settings.remoteFilter) {
    return (
      <Advice message="The VM has a USB controller and a filter, but has not opened the device.">
        Check that it is not paused, and retry. Its VBox.log may say more.
      </Advice>
    );
  }
  const message = 'The VM has no USB filter for remote devices.';
  if (!console.can('administer')) return <Advice message={message}>Ask its administrator to add one.</Advice>;
  return (
    <>
      <Callout
        tone="warning"
        message={message}
        nextStep="With one, it takes every device that a viewer offers."
      >
        <Button busy={adding} onClick={addFilter}>
          Add the filter and retry
        </Button>
      </Callout>
      {error && <Callout tone="danger" message={error.message} nextStep={error.nextStep} />}
    </>
  );
}

const Advice = ({ message, children }: { message: string; children: ComponentChildren }) => (
  <Callout tone="warning" message={message} nextStep={children} />
);

const Command = ({ text }: { text: string }) => <code class="usb-command">{text}</code>;
