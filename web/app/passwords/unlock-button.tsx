import { KeyRound } from 'lucide-preact';
import { may } from '../session.ts';
import { Button, type ButtonVariant } from '../ui/button.tsx';
import { showDialog } from '../virtualbox/dialogs.tsx';
import type { VmProps } from '../virtualbox/vm-props.ts';

export const DISKS_LOCKED = 'The VM waits for the password of an encrypted disk.';

export const UnlockButton = ({ vm, variant }: VmProps & { variant?: ButtonVariant }) => (
  <Button
    icon={KeyRound}
    variant={variant}
    disabled={!may(vm, 'power')}
    onClick={() => showDialog('unlock', vm)}
  >
    Unlock…
  </Button>
);
