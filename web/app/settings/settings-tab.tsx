import type { SettingsAnswer } from '../../../protocol/api/settings.ts';
import { newReach } from '../../../protocol/settings/reach.ts';
import { SECTIONS, type Section } from '../../../protocol/settings/setting.ts';
import { labelOf, type Setting } from '../../../protocol/settings/table.ts';
import { request } from '../request.ts';
import { detailsHref, route } from '../routes.ts';
import { Button } from '../ui/button.tsx';
import { Panel } from '../ui/panel.tsx';
import { Callout } from '../ui/status.tsx';
import { toast } from '../ui/toast.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { isBusy } from '../virtualbox/tasks.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';
import { type Draft, draftOf } from './draft.ts';
import { HostUsb } from './host-usb.tsx';
import { SectionFields, type SectionProps } from './section.tsx';
import './settings.css';

const labels = (settings: readonly Setting[]) => settings.map(labelOf).join(', ');

export function SettingsTab({ vm }: VmProps) {
  const answer = useRequest('GET /api/machines/:id/settings', { id: vm.id }, vm.revision);
  return <Loaded answer={answer}>{(value) => <Form vm={vm} answer={value} reload={answer.retry} />}</Loaded>;
}

interface FormProps extends VmProps {
  answer: SettingsAnswer;
  reload(): void;
}

function Form({ vm, answer, reload }: FormProps) {
  const asked = route.value.query.get('section') ?? '';
  const section = Object.hasOwn(SECTIONS, asked) ? (asked as Section) : 'general';
  const draft = draftOf(vm.id, answer.settings);
  const Fields = section === 'network' ? NetworkFields : SectionFields;
  return (
    <div class="settings">
      <nav aria-label="Settings">
        {Object.entries(SECTIONS).map(([name, title]) => (
          <a
            key={name}
            href={`${detailsHref(vm.id, 'settings')}?section=${name}`}
            aria-current={name === section && 'true'}
            data-changed={draft.changed.some((setting) => setting.section === name) || undefined}
          >
            {title}
          </a>
        ))}
      </nav>
      <div class="stack">
        <Panel title={SECTIONS[section]}>
          <Fields vm={vm} section={section} draft={draft} answer={answer} />
        </Panel>
        {section === 'usb' && <HostUsb vm={vm} administersHost={answer.administersHost} />}
        <SaveBar vm={vm} answer={answer} reload={reload} draft={draft} />
      </div>
    </div>
  );
}

const NetworkFields = (props: SectionProps) => (
  <SectionFields
    {...props}
    networks={useRequest('GET /api/machines/:id/networks', { id: props.vm.id }).value}
  />
);

function SaveBar({ vm, answer, reload, draft }: FormProps & { draft: Draft }) {
  const { busy, error, alert, run, reset } = useAttempt();
  const { changed, lost, problems } = draft;
  if (changed.length + lost.length === 0) return null;
  const reach = problems.size > 0 ? [] : newReach(draft.current, draft.after, answer.vnc);
  const forbidden = reach.length > 0 && !answer.administersHost;

  function discard() {
    draft.discard();
    reset();
  }
  async function save() {
    await request('PATCH /api/machines/:id/settings', { id: vm.id, body: draft.change }).finally(reload);
    draft.discard();
    toast({ level: 'info', message: 'The settings are saved.' });
  }
  return (
    <section class="settings-bar stack" aria-label="Unsaved changes">
      {lost.length > 0 && !busy && (
        <Callout
          tone="warning"
          alert={!error}
          message={`Someone else has changed ${labels(lost)} meanwhile.`}
          nextStep="The form shows their value. Make your change again if you still want it."
        />
      )}
      {reach.length > 0 && (
        <Callout
          tone="warning"
          message={`This would ${reach.join(', and ')}.`}
          nextStep={forbidden && "Only the host's administrator may do that."}
        />
      )}
      {/* A task that has failed is shown above the tabs. */}
      {error?.message !== vm.task?.error?.message && alert}
      <div class="row">
        <p class="grow small muted">
          {problems.size > 0
            ? `Correct ${labels([...problems.keys()])}.`
            : `Changed: ${labels(changed) || 'nothing'}.`}
        </p>
        <Button onClick={discard}>Discard</Button>
        <Button
          variant="primary"
          busy={busy}
          disabled={changed.length === 0 || problems.size > 0 || forbidden || (isBusy(vm) && !busy)}
          onClick={() => run(save)}
        >
          Save
        </Button>
      </div>
    </section>
  );
}
