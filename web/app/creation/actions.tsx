import { EllipsisVertical, FileInput, PackageOpen, Plus } from 'lucide-preact';
import { knownHosts } from '../hosts/mounts.ts';
import { machines } from '../machines/store.ts';
import type { HostProps } from '../props.ts';
import { Button } from '../ui/button.tsx';
import { Menu, MenuItem } from '../ui/menu.tsx';
import { type DialogKind, shownDialog } from './state.ts';

export function CreationActions({ host }: Partial<HostProps>) {
  const show = (kind: DialogKind) => () => {
    shownDialog.value = { kind, host: host?.id };
  };
  const mayRegister = (host ? [host] : knownHosts.value).some(({ permissions }) =>
    permissions?.includes('administer'),
  );
  return (
    <div class="row">
      <Button icon={Plus} variant={machines.value?.size ? 'secondary' : 'primary'} onClick={show('create')}>
        New VM
      </Button>
      <Menu icon={EllipsisVertical} label="Other ways to add a VM" caption="never">
        <MenuItem icon={PackageOpen} onSelect={show('import')}>
          Import an appliance…
        </MenuItem>
        {mayRegister && (
          <MenuItem icon={FileInput} onSelect={show('register')}>
            Register a .vbox file…
          </MenuItem>
        )}
      </Menu>
    </div>
  );
}

export const ListActions = () => <CreationActions />;
