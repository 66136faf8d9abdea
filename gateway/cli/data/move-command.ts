import { Command } from 'commander';
import { refuse } from '../../config/config-error.ts';
import { describeDatabase } from '../../config/store.ts';
import { openStoreAt } from '../../store/engines.ts';
import { Pins } from '../../store/pins.ts';
import { commandLineUser, configOf, finish, requireOwner, withFolderFlags } from './folder.ts';

export const moveCommand = withFolderFlags(new Command('move-store'))
  .description("move the data folder's store into PostgreSQL, and check every row; stop the gateway first")
  .option('--force', 'replace a store that the database has; a copy of it is kept')
  .action(async (flags: { force?: true }, command: Command) => {
    const config = configOf(command, { needsStore: false });
    const { dataDir } = config;
    const database = config.store ?? refuse('Say where to: add --store postgres://user@host/database.');
    requireOwner(dataDir);

    const { moveStore } = await import('../../store/move.ts');
    const moved = await moveStore(dataDir, database, flags.force ?? false);
    const rows = [...moved.rows.values()].reduce((sum, count) => sum + count);
    const to = describeDatabase(database);
    console.log(
      `The database ${to} now has the store: ${rows} rows, each read back and compared. Accounts: ${moved.rows.get('users')}. Audit entries: ${moved.rows.get('audit')}.`,
    );
    if (moved.replaced) console.log(`The store that it had is in ${moved.replaced}.`);
    console.log(`The former file is in ${moved.original}.`);
    console.log(
      `Start the gateway with that store and with ${dataDir}, which still has the key and any recordings.`,
    );
    await finish(await openStoreAt(config), config, async (audit, store) => {
      await new Pins(store).importFile(dataDir, { info() {}, warn() {} });
      audit.record('store.moved', commandLineUser(), { to, rows });
    });
  });
