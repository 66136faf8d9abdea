import { MIN_PASSWORD_LENGTH } from '../../../protocol/accounts/sign-in.ts';
import { formatSortable } from '../times.ts';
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

/** Its value is a day, or empty for never. `endOf` gives what the API takes. */
export const LastDayField = (props: Props) => (
  <TextField
    label="Last day"
    type="date"
    min={dayOf(Date.now())}
    max="9999-12-30"
    hint="Optional. The account expires at the end of that day."
    {...props}
  />
);

export const dayOf = (time: string | number): string => formatSortable(time).slice(0, 10);
export const endOf = (day: string): string | null => (day ? new Date(`${day}T23:59:59`).toISOString() : null);
