import type { z } from 'zod';
import { type Address, isLoopback, parseAddress } from './address.ts';
import { refuse } from './config-error.ts';
import { checked, entries, integer, list, optionalSection, text, type Values, yesOrNo } from './values.ts';

export interface LdapServer extends Address {
  readonly url: string;
  readonly security: 'LDAPS' | 'StartTLS' | 'none';
}

const server = text.transform(
  checked((url): LdapServer => {
    const [, secure, place = ''] = /^ldap(s?):\/\/([^/]+)\/?$/i.exec(url) ?? [];
    const address = parseAddress(place, secure ? 636 : 389);
    if (!address) refuse('Write ldaps://host or ldap://host, with a port if need be, and nothing after it.');
    return { url, ...address, security: secure ? 'LDAPS' : 'StartTLS' };
  }),
);

const dn = text.regex(/^[\w.-]+\s*=/, 'Give a DN, such as dc=example,dc=org.');
const attribute = text.regex(/^[a-z][a-z\d-]*$/i, "Give an attribute's name, such as uid.");
const filter = text.refine(
  (value) => /^\(.+\)$/.test(value) && value.split('(').length === value.split(')').length,
  'Put the filter in parentheses, and close each one.',
);

/** For dc=corp,dc=example,dc=org: corp.example.org, and corp. */
function domainsOf(base: string): string[] {
  const labels = [...base.matchAll(/(?:^|,)\s*dc\s*=\s*([^,\s]+)/gi)].map(([, label]) => label!);
  return labels.length > 0 ? [labels.join('.'), labels[0]!] : [];
}

/** The `accounts.ldap` section. `grants` reads what one group is granted. */
export const ldapSection = <Grants extends z.ZodType>(values: Values, grants: Grants) =>
  optionalSection({
    url: list(server).refine((servers) => servers.length > 0, 'Give the address of a server.'),
    startTls: yesOrNo.default(true),
    ca: values.certificates.optional(),
    bindDn: text.pipe(values.literal).optional(),
    bindPassword: values.secret.optional(),
    base: dn,
    groupBase: dn.optional(),
    filter: filter.optional(),
    usernameAttribute: attribute.optional(),
    idAttribute: attribute.optional(),
    domains: list(text),
    name: text.default('directory'),
    timeoutSeconds: integer(1, 60).default(5),
    recheckSeconds: integer(1, 86_400).default(300),
    groups: entries(text, grants),
  })
    .refine((ldap) => !ldap || !ldap.bindDn === !ldap.bindPassword, {
      path: ['bindPassword'],
      error: 'Give both bindDn and bindPassword or, to search anonymously, neither.',
    })
    .refine(
      (ldap) =>
        !ldap ||
        ldap.startTls ||
        ldap.url.every(({ host, security }) => security === 'LDAPS' || isLoopback(host)),
      {
        path: ['startTls'],
        error: 'Passwords would cross the network unencrypted. Leave this on, or use ldaps://.',
      },
    )
    .transform((ldap) => {
      if (!ldap) return undefined;
      const { url, startTls, domains, base } = ldap;
      const plain = (each: LdapServer): LdapServer =>
        each.security === 'LDAPS' ? each : { ...each, security: 'none' };
      return {
        ...ldap,
        url: startTls ? url : url.map(plain),
        domains: (domains.length > 0 ? domains : domainsOf(base)).map((domain) => domain.toLowerCase()),
      };
    })
    .optional();
