import { z } from 'zod';
import { isScope, RIGHTS, SCOPE_ADVICE } from '../../protocol/accounts/grants.ts';
import { UUID_PATTERN } from '../base/uuid.ts';
import { isLoopback, parseHost } from './address.ts';
import { ldapSection } from './ldap.ts';
import { choice, entries, integer, list, optionalSection, section, text, type Values } from './values.ts';

/** Between two groups on one line. */
const BEFORE_GROUP = /(?:\s*[,;]\s*|\s+)(?=\/\S)/;

const groupPath = text.refine(
  (path) => path.startsWith('/') && isScope(path),
  'Write a group as a path, such as /Lab/Web.',
);

export const groupPaths = list(groupPath, (line) => line.split(BEFORE_GROUP));

const rights = list(choice(RIGHTS));

const scope = z
  .string()
  .refine(isScope, SCOPE_ADVICE)
  .refine((name) => !BEFORE_GROUP.test(name), 'Give each group a line of its own.')
  .transform((name) => name.replace(new RegExp(`^${UUID_PATTERN}`, 'i'), (uuid) => uuid.toLowerCase()));

/** A role alone holds for every machine. */
const grants = z.preprocess(
  (value) => (typeof value === 'string' || Array.isArray(value) ? { '*': value } : value),
  entries(scope, rights),
);

const issuer = text.refine((value) => {
  const url = URL.parse(value);
  const local = url?.protocol === 'http:' && isLoopback(parseHost(url.hostname) ?? '');
  return url?.protocol === 'https:' || local;
}, "Give the provider's issuer, an address that starts with https://.");

const oidc = ({ secret, literal }: Values) =>
  optionalSection({
    issuer,
    clientId: text.pipe(literal),
    clientSecret: secret.optional(),
    name: text.default('single sign-on'),
    scopes: list(text).transform((words) => words.join(' ') || 'openid profile email'),
    groupsClaim: text.default('groups'),
    groupsSeparator: z.string().min(1, 'Give what stands between two groups, such as ",".').optional(),
    groups: entries(text, grants),
  });

/** The `accounts` section of the configuration file. */
export const accountsSection = (values: Values) =>
  section({
    sessionHours: integer(1, 24 * 90).default(12),
    auditDays: integer(1, 36_500).default(365),
    key: values.ownSecret.pipe(z.string().min(32, 'Give at least 32 random characters.')).optional(),
    oldKey: values.exactSecret.optional(),
    oidc: oidc(values),
    ldap: ldapSection(values, grants),
  });

export type AccountSettings = z.output<ReturnType<typeof accountsSection>>;
export type OidcSettings = NonNullable<AccountSettings['oidc']>;
export type LdapSettings = NonNullable<AccountSettings['ldap']>;
