import { TriangleAlert, Wrench } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { Cure } from '../../../protocol/api/display.ts';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { CureId, DisplayFeature } from '../../../protocol/virtualbox/display.ts';
import { detailsHref } from '../routes.ts';
import { may } from '../session.ts';
import { Button, type ButtonVariant } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Callout } from '../ui/status.tsx';
import { isBusy, run } from './tasks.ts';
import type { VmProps } from './vm-props.ts';

/** A cure that has one of these asks first. */
const SIDE_EFFECTS: Partial<Record<CureId, string>> = {
  'bind-to-loopback':
    'Its remote display restarts. Remote desktop clients on other computers are cut off, and can then reach it only through this gateway.',
  'set-up-vnc':
    'It gets a random password, and listens on loopback. But the VNC module also takes port 5900 of every IPv6 interface, where only that password protects it.',
  'allow-several-clients': 'All clients then see the same screen, and share its keyboard and mouse.',
};
const LEAVES_VNC =
  'VNC viewers can no longer connect, and a VNC password no longer applies. Unless it has a logon, it then listens on loopback only.';
const SUSPENDS =
  'For this, its state is saved, and it resumes without a window on its host. Clients that are connected must connect again.';

const FEATURE_NAMES: Record<DisplayFeature, string> = {
  Display: 'the picture',
  Input: 'all input',
  Clipboard: 'the clipboard',
  Audio: 'sound',
  USB: 'USB',
};

const usesVnc = ({ warning }: VmSummary) => warning?.params?.cause === 'vnc';

async function applyCure(vm: VmSummary, { id, label, suspends }: Cure): Promise<void> {
  const effects = [
    SIDE_EFFECTS[id],
    id === 'use-default-module' && usesVnc(vm) && LEAVES_VNC,
    suspends && SUSPENDS,
  ];
  const message = effects.filter(Boolean).join(' ');
  if (message && !(await confirm({ title: `Change the display of “${vm.name}”?`, message, action: label })))
    return;
  await run(vm, 'POST /api/machines/:id/cures/:cure', { cure: id });
}

export function CureButton({
  vm,
  cure,
  variant,
}: VmProps & { cure: Cure | undefined; variant?: ButtonVariant }) {
  if (!cure || !may(vm, 'administer')) return null;
  return (
    <Button icon={Wrench} variant={variant} disabled={isBusy(vm)} onClick={() => applyCure(vm, cure)}>
      {cure.label}
    </Button>
  );
}

interface NoticeProps extends VmProps {
  readonly dismissible?: boolean;
}

function Notice({
  vm,
  dismissible,
  message,
  nextStep,
  cure,
}: NoticeProps & { message: string; nextStep: string; cure?: Cure | undefined }) {
  const [dismissed, setDismissed] = useState(false);
  if (dismissed) return null;
  return (
    <Callout tone="warning" message={message} nextStep={nextStep}>
      <CureButton vm={vm} cure={cure} />
      {dismissible && (
        <Button variant="ghost" onClick={() => setDismissed(true)}>
          Dismiss
        </Button>
      )}
    </Callout>
  );
}

/** What the display leaves open to the network, and what it keeps from its viewers. */
export function DisplayNotices(props: NoticeProps) {
  const { warning, disabled } = props.vm;
  const names = new Intl.ListFormat('en-GB').format(
    disabled?.features.map((each) => FEATURE_NAMES[each]) ?? [],
  );
  return (
    <>
      {warning && <Notice {...props} {...warning} />}
      {disabled && (
        <Notice
          {...props}
          message={`This VM's settings switch off ${names} for remote clients.`}
          nextStep="To allow that, clear its Client/Disable properties."
          cure={disabled.cure}
        />
      )}
    </>
  );
}

export const ConsoleWarning = ({ vm }: VmProps) =>
  vm.console.available && <DisplayNotices vm={vm} dismissible />;

export const CardWarning = ({ vm }: VmProps) =>
  vm.warning && (
    <a class="vm-warning small" href={detailsHref(vm.id)} title={vm.warning.message}>
      <TriangleAlert />
      {usesVnc(vm) ? 'VNC is open to the network' : 'Open to the network, no password'}
    </a>
  );
