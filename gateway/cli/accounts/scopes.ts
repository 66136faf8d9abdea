import { HOST_PREFIX } from '../../../protocol/accounts/grants.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { unknownMachine } from '../../../protocol/failures/accounts.ts';
import { type KnownMachine, nameIn, namesMachine, resolveMachine } from '../../services/accounts/scopes.ts';

/** The id that a gateway will give to an address among its arguments. No VM is likely to be called so. */
const ADDRESS_ID =
  /^(?:(?:localhost|[\d.]+|[\da-f]*_[\da-f_]+|[\w.-]+\.[a-z]+)-\d+|[\w.-]+-(?:3389|5\d{3}))$/;

/** Refuses what would silently concern no machine. */
export function findMachine(typed: string, machines: readonly KnownMachine[]): string {
  const id = resolveMachine(typed, machines);
  if (id === undefined && typed !== 'demo' && !ADDRESS_ID.test(typed))
    throw unknownMachine.error({ name: typed });
  return id ?? typed;
}

export function findScope(
  typed: string,
  machines: readonly KnownMachine[],
  hosts: readonly string[],
): string {
  if (namesMachine(typed)) return findMachine(typed, machines);
  const known = [...hosts, ...machines.map(({ host }) => host)].map((host) => HOST_PREFIX + host);
  if (typed.startsWith(HOST_PREFIX) && !known.includes(typed)) throw unknownMachine.error({ name: typed });
  return typed;
}

/** With a machine's name before its id, where they differ. */
export const describeScope = (machines: readonly KnownMachine[]) => (scope: string) => {
  const name = plainLine(nameIn(machines)(scope));
  return name === scope ? scope : `${name} (${scope})`;
};
