import type { ComponentChildren } from 'preact';
import type { ConsoleProps } from '../props.ts';
import { request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/status.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { useRequest } from '../use-request.tsx';

const ADD_CONTROLLER = 'VBoxManage modifyvm VM --usb-xhci on';
const ADD_FILTER = 'VBoxManage usbfilter add 0 --target VM --name remote --remote yes';

/** Why the VM has not opened a device. VirtualBox never says, but a managed VM's settings tell. */
export const FilterAdvice = (props: ConsoleProps) =>
  props.machine.kind === 'virtualbox' ? <VmAdvice {...props} /> : <GeneralAdvice />;

const GeneralAdvice = () => (
  <Advice message="The VM needs a USB controller and a filter for remote devices.">
    On its host, with the VM powered off for the first: <Command text={ADD_CONTROLLER} />
    <Command text={ADD_FILTER} />
  </Advice>
);

function VmAdvice({ console, machine }: ConsoleProps) {
  const { value, error } = useRequest('GET /api/machines/:id/details', { id: machine.id });
  const { busy, alert, run } = useAttempt();
  if (!value) return error ? <GeneralAdvice /> : null;
  const settings = value.usb;

  async function addFilter() {
    await request('POST /api/machines/:id/usb-filter', { id: machine.id, query: { wait: 'true' } });
    for (const { key, state } of console.usb.devices) if (state === 'ignored') console.usb.offer(key);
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
        <Button busy={busy} onClick={() => run(addFilter)}>
          Add the filter and retry
        </Button>
      </Callout>
      {alert}
    </>
  );
}

const Advice = ({ message, children }: { message: string; children: ComponentChildren }) => (
  <Callout tone="warning" message={message} nextStep={children} />
);

const Command = ({ text }: { text: string }) => <code class="usb-command">{text}</code>;
