import { Command } from 'commander';
import { credentialsSchema } from '../../../protocol/api/accounts.ts';
import { nameIn } from '../../services/accounts/scopes.ts';
import { table } from '../table.ts';
import { onStore, type StoreContext } from './on-store.ts';
import { readPassword } from './read-secret.ts';
import { describeScope, findMachine } from './scopes.ts';

export const credentialsCommand = new Command('credentials').description(
  "store machines' VRDE passwords, encrypted, so that nobody has to type them",
);

const forMachine = (name: string, description: string) =>
  credentialsCommand.command(name).description(description).argument('<machine>', 'its name or id');

function report({ audit, by, machines }: StoreContext, id: string, change: string): void {
  audit.record(
    'machine.changed',
    { ...by, machine: { summary: { id, name: nameIn(machines)(id) } } },
    { change },
  );
}

onStore(
  forMachine('set', 'store a password, which is asked for or read from standard input')
    .option('--username <name>', 'the VRDE user name')
    .option('--domain <name>', 'the domain'),
  async (context, typed: string, { username, domain }: { username?: string; domain?: string }) => {
    const id = findMachine(typed, context.machines);
    if (!context.canSeal) {
      throw new Error(
        `${context.dataDir} has no key to encrypt it with. Give the --data-dir of a gateway that has run, or a --config with accounts.key.`,
      );
    }
    const { data, error } = credentialsSchema.safeParse({ username, domain, password: await readPassword() });
    if (error) throw new Error(error.issues.map(({ path, message }) => `${path}: ${message}`).join('\n'));
    await context.passwords.set(id, data);
    report(context, id, "Store a machine's password");
    return `Stored the password of ${describeScope(context.machines)(id)} in ${context.place}.`;
  },
  { creates: true },
);

onStore(forMachine('forget', 'delete a stored password'), async (context, typed: string) => {
  const stored = await context.passwords.list();
  const id = stored.some(({ machineId }) => machineId === typed)
    ? typed
    : findMachine(typed, context.machines);
  if (!(await context.passwords.forget(id))) {
    throw new Error(`No password is stored for ${id}. See "vrdp-web credentials list".`);
  }
  report(context, id, "Forget a machine's password");
  return `Forgot the password of ${id}.`;
});

onStore(
  credentialsCommand.command('list').description('list the machines that have one'),
  async ({ passwords, machines }) =>
    table(
      ['MACHINE', 'PASSWORD'],
      (await passwords.list()).map(({ machineId, readable }) => [
        describeScope(machines)(machineId),
        readable ? 'stored' : 'sealed with another key',
      ]),
    ),
);
