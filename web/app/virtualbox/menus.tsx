import {
  Camera,
  Copy,
  Disc3,
  EllipsisVertical,
  Info,
  Package,
  Play,
  Power,
  Send,
  Trash2,
} from 'lucide-preact';
import { isStopped, powerActionsIn } from '../../../protocol/virtualbox/states.ts';
import { LogonItem } from '../passwords/logon.tsx';
import { consoleHref, detailsHref } from '../routes.ts';
import { may } from '../session.ts';
import { mayCloneOrDelete } from '../storage/access.ts';
import { IconButton } from '../ui/button.tsx';
import { Menu, MenuItem, MenuNote, MenuSeparator } from '../ui/menu.tsx';
import { showDialog } from './dialogs.tsx';
import { POWER_COMMANDS, power, startEnablesDisplay, startWithConsole } from './power.ts';
import { isBusy } from './tasks.ts';
import type { VmProps } from './vm-props.ts';

export function CardActions({ vm }: VmProps) {
  const start = () => {
    void startWithConsole(vm);
    location.hash = consoleHref(vm.id);
  };
  return (
    <>
      {isStopped(vm.state) && may(vm, 'power') && (
        <IconButton
          icon={Play}
          label={`Start ${vm.name}`}
          title={`Start it${startEnablesDisplay(vm) ? ', enable its remote display on loopback,' : ''} and open its console`}
          disabled={isBusy(vm)}
          onClick={start}
        />
      )}
      <Menu icon={EllipsisVertical} label={`Actions for ${vm.name}`} caption="never">
        <Commands vm={vm} />
        {may(vm, 'configure') && vm.state !== 'unknown' && vm.state !== 'inaccessible' && (
          <MenuItem icon={Package} onSelect={() => showDialog('export', vm)}>
            Export…
          </MenuItem>
        )}
        <MenuItem icon={Info} onSelect={() => location.assign(detailsHref(vm.id))}>
          Details
        </MenuItem>
        {mayCloneOrDelete(vm) && vm.state !== 'unknown' && (
          <>
            <MenuSeparator />
            {vm.state !== 'inaccessible' && (
              <MenuItem icon={Copy} disabled={isBusy(vm)} onSelect={() => showDialog('clone', vm)}>
                Clone…
              </MenuItem>
            )}
            <MenuItem icon={Trash2} danger disabled={isBusy(vm)} onSelect={() => showDialog('delete', vm)}>
              Delete…
            </MenuItem>
          </>
        )}
      </Menu>
    </>
  );
}

export const ToolbarMenu = ({ vm }: VmProps) => (
  <Menu icon={Power} label="Machine" indicator={isBusy(vm) ? 'accent' : undefined}>
    <Commands vm={vm} />
    {vm.state === 'running' && may(vm, 'control') && (
      <LogonItem vm={vm} onSelect={() => showDialog('logon', vm)} />
    )}
  </Menu>
);

function Commands({ vm }: VmProps) {
  if (vm.state === 'inaccessible' || vm.state === 'unknown') return <MenuNote>{vm.console.reason}</MenuNote>;
  const busy = isBusy(vm);
  const actions = may(vm, 'power') ? powerActionsIn(vm.state) : [];
  return (
    <>
      {busy && <MenuNote>{vm.task?.label}…</MenuNote>}
      {actions.map((action) => {
        const { label, risk, ...look } = POWER_COMMANDS[action];
        return (
          <MenuItem
            key={action}
            {...look}
            disabled={busy && action !== 'poweroff'}
            onSelect={() => power(vm, action)}
          >
            {risk ? `${label}…` : label}
          </MenuItem>
        );
      })}
      {(busy || actions.length > 0) && <MenuSeparator />}
      <MenuItem icon={Camera} onSelect={() => showDialog('snapshots', vm)}>
        Snapshots…
      </MenuItem>
      <MenuItem icon={Disc3} onSelect={() => showDialog('drives', vm)}>
        Optical drives…
      </MenuItem>
      {powerActionsIn(vm.state).includes('save') && may(vm, 'administer') && (
        <MenuItem icon={Send} disabled={busy} onSelect={() => showDialog('teleport', vm)}>
          Teleport…
        </MenuItem>
      )}
    </>
  );
}
