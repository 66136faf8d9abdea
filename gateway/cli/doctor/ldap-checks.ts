import { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { LdapSettings } from '../../config/accounts.ts';
import type { LdapServer } from '../../config/ldap.ts';
import { LdapError, STEPS, type Step } from '../../services/accounts/ldap/error.ts';
import { Lookup } from '../../services/accounts/ldap/lookup.ts';
import { failure, ok, type Result, warning } from './result.ts';

/** Takes the steps of a sign-in, all but a person's own bind, and stops at the first that fails. */
export async function* checkLdap(server: LdapServer, settings: LdapSettings): AsyncIterable<Result> {
  const lifetime = new Lifetime();
  const steps = describeSteps(server, settings);
  const passed = (before: Step) =>
    STEPS.slice(0, STEPS.indexOf(before)).flatMap((step) => steps[step].passed ?? []);
  let lookup: Lookup | undefined;
  try {
    lookup = await Lookup.open(server, settings, lifetime);
    yield* passed('search');
    yield* checkSearches(lookup, settings);
  } catch (error) {
    if (!(error instanceof LdapError)) throw error;
    if (!lookup) yield* passed(error.step);
    const { failed, nextStep } = steps[error.step];
    yield failure(`${failed}: ${error.reason}.`, nextStep);
  } finally {
    lifetime.end();
  }
}

const describeSteps = (
  { host, port, security }: LdapServer,
  { bindDn = 'an anonymous user' }: LdapSettings,
): Record<Step, { passed?: Result; failed: string; nextStep: string }> => ({
  connect: {
    passed: ok(`${host} answers on port ${port}.`),
    failed: `${host} does not answer on port ${port}`,
    nextStep: 'Check accounts.ldap.url, that the server runs, and any firewall between.',
  },
  encrypt: {
    passed: ok(
      security === 'none'
        ? 'The connection stays on this computer, unencrypted.'
        : `${security} works, and the certificate is valid for ${host}.`,
    ),
    failed: `${security} fails`,
    nextStep: `Use ldaps:// only for a port that begins with TLS, and the name in the certificate. Give its authority as accounts.ldap.ca.`,
  },
  bind: {
    passed: ok(`The gateway can bind as ${bindDn}.`),
    failed: `The gateway cannot bind as ${bindDn}`,
    nextStep: 'Check accounts.ldap.bindDn and bindPassword.',
  },
  search: {
    failed: 'A search fails',
    nextStep: `Check base, groupBase, filter and idAttribute in accounts.ldap, and what ${bindDn} may read.`,
  },
});

async function* checkSearches(
  lookup: Lookup,
  { base, groups, domains }: LdapSettings,
): AsyncIterable<Result> {
  const person = await lookup.anyPerson();
  const { name, username } = lookup.schema;
  yield ok(`People are found under ${base}, by the rules for ${name}.`);
  const spellings = [
    person.username,
    ...domains.map((domain) =>
      domain.includes('.') ? `${person.username}@${domain}` : `${domain.toUpperCase()}\\${person.username}`,
    ),
  ];
  yield (await lookup.personNamed(person.username))?.id === person.id
    ? ok(`${person.dn}, for one, is found as ${spellings.join(' or ')}.`)
    : warning(
        `${person.dn} has no ${username} of its own.`,
        'If that is so for everyone, set accounts.ldap.usernameAttribute.',
      );
  yield ok(`Groups can be searched. That person is in ${(await lookup.groupsOf(person)).size}.`);

  for (const group of Object.keys(groups)) {
    const dns = await lookup.groupsNamed(group);
    if (dns.length === 1) yield ok(`The group ${group} is found${dns[0] === group ? '' : `: ${dns[0]}`}.`);
    else if (dns.length === 0)
      yield failure(`No group is called ${group}.`, 'Check its spelling, and accounts.ldap.groupBase.');
    else
      yield failure(
        `Several groups are called ${group}, so it grants nothing.`,
        `Give the DN of one: ${dns.join('; ')}.`,
      );
  }
}
