import type { Logger } from 'pino';
import {
  EVERYWHERE,
  type Grants,
  HOST_PREFIX,
  isScope,
  mergeGrants,
  type RightsByScope,
  type Scoped,
} from '../../../protocol/accounts/grants.ts';
import { ambiguousName, badScope, tooManyGrants } from '../../../protocol/failures/accounts.ts';
import { UUID_PATTERN } from '../../base/uuid.ts';
import { fold } from './names.ts';

const MAX_SCOPES = 200;

export type KnownMachine = Scoped & { readonly name: string };

/** Alone or in braces, as VirtualBox prints it; a copy's id has its host after it. */
const VM_ID = new RegExp(`^\\{?(${UUID_PATTERN})\\}?(\\.[\\w.-]+)?$`, 'i');

/** The id of the machine that someone means by an id, a name or a UUID in any spelling. */
export function resolveMachine(typed: string, machines: readonly KnownMachine[]): string | undefined {
  if (machines.some(({ id }) => id === typed)) return typed;
  const [, uuid, host = ''] = VM_ID.exec(typed) ?? [];
  if (uuid) return uuid.toLowerCase() + host;
  const exact = machines.filter(({ name }) => name === typed);
  const alike = ({ id, name }: KnownMachine) => [fold(id), fold(name)].includes(fold(typed));
  const ids = (exact.length > 0 ? exact : machines.filter(alike)).map(({ id }) => id);
  if (ids.length > 1) throw ambiguousName.error({ name: typed, ids: ids.join(', ') });
  return ids[0];
}

export const namesMachine = (scope: string): boolean =>
  scope !== EVERYWHERE && !scope.startsWith('/') && !scope.startsWith(HOST_PREFIX);

/** Puts machines' ids in place of their names. A scope that is `stored` already keeps its meaning. */
export function resolveGrants(
  wanted: RightsByScope,
  stored: Grants,
  machines: readonly KnownMachine[],
): Grants {
  const entries = Object.entries(wanted);
  if (entries.length > MAX_SCOPES) throw tooManyGrants.error({ limit: MAX_SCOPES });
  const resolved = entries.map(([typed, rights]) => {
    const isNew = namesMachine(typed) && !Object.hasOwn(stored, typed);
    const scope = (isNew && resolveMachine(typed, machines)) || typed;
    if (!isScope(scope)) throw badScope.error({ scope });
    return { [scope]: rights };
  });
  return mergeGrants(...resolved);
}

/** Gives the name that people know a scope by. */
export const nameIn = (machines: readonly KnownMachine[]) => (scope: string) =>
  machines.find(({ id }) => id === scope)?.name ?? scope;

/** The configuration's grants are read before any machine is known, so a name there cannot be resolved. */
export function warnOfNames(
  section: string,
  groups: Readonly<Record<string, RightsByScope>>,
  machines: readonly KnownMachine[],
  log: Logger,
): void {
  for (const [group, grants] of Object.entries(groups)) {
    for (const scope of Object.keys(grants).filter(namesMachine)) {
      if (machines.some(({ id }) => id === scope || id.startsWith(`${scope}.`))) continue;
      log.warn(
        { group, scope },
        `accounts.${section}.groups: no listed machine has this id; name a VM by its UUID, in lower case`,
      );
    }
  }
}
