import { MIN_PASSWORD_LENGTH } from '../../../protocol/accounts/sign-in.ts';
import { TextField } from '../ui/fields.tsx';

interface Props {
  value: string;
  onChange(value: string): void;
}

export const PasswordField = (props: Props & { label: string }) => (
  <TextField type="password" autocomplete="current-password" required {...props} />
);

export const NewPasswordField = (props: Props & { label: string; required?: boolean; hint?: string }) => (
  <TextField
    type="password"
    autocomplete="new-password"
    required
    hint={`At least ${MIN_PASSWORD_LENGTH} characters.`}
    {...props}
  />
);

export const CodeField = (props: Props) => (
  <TextField
    label="One-time code"
    hint="The six digits that your authenticator shows."
    autocomplete="one-time-code"
    inputMode="numeric"
    required
    {...props}
  />
);
