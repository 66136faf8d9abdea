import { Camera, History, Power } from 'lucide-preact';
import { useState } from 'preact/hooks';
import { isVm } from '../../../../protocol/virtualbox/is-vm.ts';
import { VMS_AT_ONCE } from '../../../../protocol/virtualbox/limits.ts';
import { POWER_ACTIONS, type PowerAction } from '../../../../protocol/virtualbox/states.ts';
import type { SelectionProps } from '../../props.ts';
import { may } from '../../session.ts';
import { Menu, MenuItem, MenuSeparator } from '../../ui/menu.tsx';
import { POWER_COMMANDS } from '../power.ts';
import { Batch, type Step } from './batch.ts';
import { PowerQuestion, powerStep, RestoreQuestion, TakeQuestion, toRun } from './questions.tsx';
import { countVms, Results } from './steps.tsx';

/** Power and snapshots for the VMs that are selected in the list. */
export function SelectionMenu({ machines }: SelectionProps) {
  const vms = machines.filter(isVm);
  const [question, setQuestion] = useState<PowerAction | 'take' | 'restore'>();
  const [results, setResults] = useState<{ title: string; batch: Batch }>();

  const begin = (title: string, steps: readonly Step[], atOnce = VMS_AT_ONCE) => {
    setQuestion(undefined);
    setResults({ title, batch: new Batch(steps, atOnce) });
  };
  const asking = { vms, begin, onClose: () => setQuestion(undefined) };
  const powerItems = POWER_ACTIONS.flatMap((action) => {
    const { label, icon, risk, danger } = POWER_COMMANDS[action];
    const steps = vms.map((vm) => powerStep(vm, action));
    const affected = toRun(steps);
    if (affected.length === 0) return [];
    const choose = () => (risk ? setQuestion(action) : begin(label, steps));
    return (
      <MenuItem key={action} icon={icon} danger={danger} hint={countVms(affected)} onSelect={choose}>
        {risk ? `${label}…` : label}
      </MenuItem>
    );
  });

  return (
    <>
      <Menu icon={Power} label="Power and snapshots" caption="always" variant="secondary">
        {powerItems}
        {powerItems.length > 0 && <MenuSeparator />}
        <MenuItem
          icon={Camera}
          disabled={!vms.some((vm) => may(vm, 'administer'))}
          onSelect={() => setQuestion('take')}
        >
          Take a snapshot…
        </MenuItem>
        <MenuItem
          icon={History}
          disabled={!vms.some((vm) => may(vm, 'restore'))}
          onSelect={() => setQuestion('restore')}
        >
          Restore a snapshot…
        </MenuItem>
      </Menu>
      {question === 'take' ? (
        <TakeQuestion {...asking} />
      ) : question === 'restore' ? (
        <RestoreQuestion {...asking} />
      ) : (
        question && <PowerQuestion {...asking} action={question} />
      )}
      {results && <Results {...results} onClose={() => setResults(undefined)} />}
    </>
  );
}
