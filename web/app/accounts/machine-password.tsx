import { useState } from 'preact/hooks';
import type { MachineProps } from '../props.ts';
import { type Answer, type Input, request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { TextField, VERBATIM } from '../ui/fields.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { FormDialog, ifConfirmed, Section } from './parts.tsx';

const ROUTE = '/api/machines/:id/credentials';

type Credentials = Input<`PUT ${typeof ROUTE}`>['body'];

function describe({ stored, configured }: Answer<`GET ${typeof ROUTE}`>): string {
  if (stored) return 'Stored, encrypted. Whoever may view this machine gets in without typing it.';
  return configured
    ? 'Taken from the configuration file.'
    : 'None is stored. If the display asks for one, each person types it.';
}

export function MachinePassword({ machine }: MachineProps) {
  const { id } = machine;
  const answer = useRequest(`GET ${ROUTE}`, { id });
  const [editing, setEditing] = useState(false);
  const forget = () =>
    ifConfirmed(
      {
        title: `Forget the password of “${machine.name}”?`,
        message: 'Open consoles stay open.',
        action: 'Forget',
      },
      () => request(`DELETE ${ROUTE}`, { id }).then(answer.retry),
    );
  const store = (body: Credentials) => request(`PUT ${ROUTE}`, { id, body }).then(answer.retry);

  const actions = (
    <>
      {answer.value?.stored && <Button onClick={forget}>Forget</Button>}
      <Button onClick={() => setEditing(true)}>{answer.value?.stored ? 'Replace' : 'Store one'}</Button>
    </>
  );
  return (
    <Section title="Display password" actions={actions}>
      <Loaded answer={answer}>{(known) => <p class="muted">{describe(known)}</p>}</Loaded>
      {editing && (
        <Entry
          title={`Password of ${machine.name}`}
          passwordOnly={machine.vnc}
          onSubmit={store}
          onClose={() => setEditing(false)}
        />
      )}
    </Section>
  );
}

function Entry({
  title,
  passwordOnly,
  onSubmit,
  onClose,
}: {
  title: string;
  passwordOnly: boolean | undefined;
  onSubmit(body: Credentials): Promise<void>;
  onClose(): void;
}) {
  const [values, setValues] = useState({ username: '', password: '', domain: '' });
  const field = (name: keyof typeof values) => ({
    ...VERBATIM,
    autocomplete: name === 'password' ? 'new-password' : 'off',
    value: values[name],
    onChange: (value: string) => setValues({ ...values, [name]: value }),
  });
  return (
    <FormDialog title={title} action="Store" onSubmit={() => onSubmit(values)} onClose={onClose}>
      {!passwordOnly && <TextField label="User name" {...field('username')} />}
      <TextField label="Password" type="password" required {...field('password')} />
      {!passwordOnly && <TextField label="Domain" placeholder="Optional" {...field('domain')} />}
    </FormDialog>
  );
}
