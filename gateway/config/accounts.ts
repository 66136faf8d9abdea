import { z } from 'zod';
import { isScope, RIGHTS, SCOPE_ADVICE } from '../../protocol/accounts/grants.ts';
import { isLoopback, parseHost } from './address.ts';
import { entries, integer, list, section, text, type Values } from './values.ts';

export const groupPath = text.refine(
  (path) => path.startsWith('/') && isScope(path),
  'Write a group as a path, such as /Lab/Web.',
);

const rights = list(z.enum(RIGHTS));

/** A role alone holds for every machine. */
const grants = z.preprocess(
  (value) => (typeof value === 'string' || Array.isArray(value) ? { '*': value } : value),
  entries(z.string().refine(isScope, SCOPE_ADVICE), rights),
);

const issuer = text.refine((value) => {
  const url = URL.parse(value);
  const local = url?.protocol === 'http:' && isLoopback(parseHost(url.hostname) ?? '');
  return url?.protocol === 'https:' || local;
}, "Give the provider's issuer, an address that starts with https://.");

const oidc = ({ secret }: Values) =>
  section({
    issuer,
    clientId: text,
    clientSecret: secret.optional(),
    name: text.default('single sign-on'),
    scopes: text.default('openid profile email'),
    groupsClaim: text.default('groups'),
    groups: entries(text, grants),
  });

/** The `accounts` section of the configuration file. */
export const accountsSection = (values: Values) =>
  section({
    sessionHours: integer(1, 24 * 90).default(12),
    auditDays: integer(1, 36_500).default(365),
    key: values.secret.pipe(z.string().min(32, 'Give at least 32 random characters.')).optional(),
    oidc: z.unknown().pipe(oidc(values)).optional(),
  });

export type AccountSettings = z.output<ReturnType<typeof accountsSection>>;
export type OidcSettings = NonNullable<AccountSettings['oidc']>;
