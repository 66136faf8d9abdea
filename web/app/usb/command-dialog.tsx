import { RefreshCw } from 'lucide-preact';
import { useEffect, useState } from 'preact/hooks';
import type { Usb, UsbLink } from '../../console/index.ts';
import { formatClock } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { CopyButton } from '../ui/copy-button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Callout } from '../ui/status.tsx';

interface CommandDialogProps {
  usb: Usb;
  /** The device to attach, if the browser knows which. */
  ids: string | undefined;
  onClose(): void;
}

/** Hands out `vrdp-web usb attach` with a link to this machine. */
export function CommandDialog({ usb, ids, onClose }: CommandDialogProps) {
  const [link, setLink] = useState<UsbLink>();
  const [problem, setProblem] = useState<string>();
  // Double quotes are the kind that every shell knows.
  const command = link && `vrdp-web usb attach ${ids ?? 'VID:PID'} --to "${link.url}"`;

  function renew() {
    setLink(undefined);
    setProblem(undefined);
    usb.createLink().then(setLink, ({ message }: Error) => setProblem(message));
  }
  useEffect(renew, [usb]);

  const actions = (
    <>
      <Button icon={RefreshCw} onClick={renew}>
        New link
      </Button>
      {command && <CopyButton key={command} text={command} label="Copy the command" />}
    </>
  );

  return (
    <Dialog title="Attach a device with the command" wide actions={actions} onClose={onClose}>
      <p>
        Run it on the computer that the device is plugged into, with vrdp-web installed. On Linux it may need{' '}
        <code>sudo</code>. Eject a drive first.
      </p>
      {!ids && (
        <p>
          Find the device's ID: <code class="usb-command">vrdp-web usb list</code>
        </p>
      )}
      {link && (
        <>
          <p>
            Attach it, until you press Ctrl+C: <code class="usb-command">{command}</code>
          </p>
          <p class="muted small">
            The link works once, until {formatClock(link.expiresAt)}. It lets whoever has it plug devices into
            this machine, and nothing else.
          </p>
        </>
      )}
      {problem && <Callout tone="danger" message={problem} />}
    </Dialog>
  );
}
