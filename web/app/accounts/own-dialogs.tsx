import { useState } from 'preact/hooks';
import { encode } from 'uqr';
import { ApiError, api } from '../api.ts';
import { toast } from '../ui/toast.tsx';
import { CodeField, NewPasswordField, PasswordField } from './fields.tsx';
import { FormDialog } from './parts.tsx';

interface Props {
  onClose(): void;
}

export function ChangePassword({ onClose }: Props) {
  const [current, setCurrent] = useState('');
  const [password, setPassword] = useState('');
  const [again, setAgain] = useState('');
  async function submit() {
    if (password !== again)
      throw new ApiError(0, {
        code: 'bad-request',
        message: 'The new passwords differ.',
        nextStep: 'Type the same one twice.',
      });
    await api('account/password', { method: 'PUT', body: { current, password } });
    toast({ level: 'info', message: 'Your password is changed, and your other browsers are signed out.' });
  }
  return (
    <FormDialog title="Change your password" action="Change password" onSubmit={submit} onClose={onClose}>
      <PasswordField label="Current password" value={current} onChange={setCurrent} />
      <NewPasswordField label="New password" value={password} onChange={setPassword} />
      <NewPasswordField label="New password, again" hint="" value={again} onChange={setAgain} />
    </FormDialog>
  );
}

export interface Proposal {
  readonly secret: string;
  readonly uri: string;
}

export function TurnCodesOn({ proposal: { secret, uri }, onClose }: Props & { proposal: Proposal }) {
  const [code, setCode] = useState('');
  const [password, setPassword] = useState('');
  const submit = () => api('account/totp', { method: 'PUT', body: { secret, code, password } });
  return (
    <FormDialog title="Set up one-time codes" action="Turn on" onSubmit={submit} onClose={onClose}>
      <p class="muted">Scan this with an authenticator app, or type in the key.</p>
      <QrCode text={uri} />
      <code class="account-secret">{secret.replace(/.{4}\B/g, '$& ')}</code>
      <CodeField value={code} onChange={setCode} />
      <PasswordField label="Your password" value={password} onChange={setPassword} />
    </FormDialog>
  );
}

export function TurnCodesOff({ onClose }: Props) {
  const [password, setPassword] = useState('');
  const submit = () => api('account/totp/removal', { body: { password } });
  return (
    <FormDialog title="Turn one-time codes off" action="Turn off" onSubmit={submit} onClose={onClose}>
      <p class="muted">Your password alone will then sign you in.</p>
      <PasswordField label="Your password" value={password} onChange={setPassword} />
    </FormDialog>
  );
}

function QrCode({ text }: { text: string }) {
  const { size, data } = encode(text, { border: 4 });
  const squares = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')));
  return (
    <svg class="account-qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label="The key, as a QR code">
      <path d={squares.join('')} />
    </svg>
  );
}
