import { useState } from 'preact/hooks';
import { encode } from 'uqr';
import { passwordsDiffer } from '../../../protocol/failures/accounts.ts';
import { type Answer, ApiError, request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { CopyButton } from '../ui/copy-button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { download } from '../ui/download.ts';
import { toast, toastError } from '../ui/toast.tsx';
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
    if (password !== again) throw new ApiError(0, passwordsDiffer());
    await request('PUT /api/account/password', { body: { current, password } });
    toast({ level: 'info', message: 'Your password is changed.' });
  }
  return (
    <FormDialog title="Change your password" action="Change password" onSubmit={submit} onClose={onClose}>
      <p class="muted">It signs your other browsers out, and revokes your invitations and tickets.</p>
      <PasswordField label="Current password" value={current} onChange={setCurrent} />
      <NewPasswordField label="New password" value={password} onChange={setPassword} />
      <NewPasswordField label="New password, again" hint="" value={again} onChange={setAgain} />
    </FormDialog>
  );
}

interface CodesProps extends Props {
  onRecoveryCodes(codes: readonly string[]): void;
}

const makeRecoveryCodes = async (password: string) =>
  (await request('POST /api/account/recovery-codes', { body: { password } })).codes;

export function TurnCodesOn(props: CodesProps & { proposal: Answer<'POST /api/account/totp'> }) {
  const { proposal, onRecoveryCodes, onClose } = props;
  const { secret, uri } = proposal;
  const [code, setCode] = useState('');
  const [password, setPassword] = useState('');
  async function submit() {
    await request('PUT /api/account/totp', { body: { secret, code, password } });
    await makeRecoveryCodes(password).then(onRecoveryCodes, toastError);
  }
  return (
    <FormDialog title="Set up one-time codes" action="Turn on" onSubmit={submit} onClose={onClose}>
      <p class="muted">
        Scan this with an authenticator app, or type in the key. Your other browsers will be signed out.
      </p>
      <QrCode text={uri} />
      <code class="account-secret">{secret.replace(/.{4}\B/g, '$& ')}</code>
      <CodeField value={code} onChange={setCode} />
      <PasswordField label="Your password" value={password} onChange={setPassword} />
    </FormDialog>
  );
}

export function TurnCodesOff({ onClose }: Props) {
  const [password, setPassword] = useState('');
  const submit = () => request('POST /api/account/totp/removal', { body: { password } });
  return (
    <FormDialog title="Turn one-time codes off" action="Turn off" onSubmit={submit} onClose={onClose}>
      <p class="muted">Your password alone will then sign you in.</p>
      <PasswordField label="Your password" value={password} onChange={setPassword} />
    </FormDialog>
  );
}

export function ReplaceRecoveryCodes({ onRecoveryCodes, onClose }: CodesProps) {
  const [password, setPassword] = useState('');
  const submit = () => makeRecoveryCodes(password).then(onRecoveryCodes);
  return (
    <FormDialog title="New recovery codes" action="Make codes" onSubmit={submit} onClose={onClose}>
      <p class="muted">Any that you have now stop working.</p>
      <PasswordField label="Your password" value={password} onChange={setPassword} />
    </FormDialog>
  );
}

export function RecoveryCodes({ codes, onClose }: Props & { codes: readonly string[] }) {
  const text = codes.join('\n');
  const actions = (
    <>
      <Button onClick={onClose}>Done</Button>
      <Button onClick={() => download(new Blob([text, '\n']), 'vrdp-web recovery codes', 'txt')}>Save</Button>
      <CopyButton text={text} autofocus />
    </>
  );
  return (
    <Dialog title="Keep your recovery codes" onClose={onClose} actions={actions}>
      <p class="muted">
        If you lose your authenticator, each stands in for its code once. They are shown only now.
      </p>
      <code class="account-secret">{text}</code>
    </Dialog>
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
