import { existsSync, lstatSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { ConfigError, refuse, systemReason } from '../../config/config-error.ts';
import { KEY_FILE, recordingsFolder, STORE_FILE } from '../../store/data-folder.ts';
import { checkStoreAt, connectAt, openStoreAt } from '../../store/engines.ts';
import { MIGRATIONS } from '../../store/schema.ts';
import { path } from '../flags.ts';
import { prepareDataFolder } from '../preflight.ts';
import { commandLineUser, configOf, finish, placeOf, requireOwner, withFolderFlags } from './folder.ts';

const count = (recordings: number) => `${recordings} recording${recordings === 1 ? '' : 's'}`;

export const backupCommand = withFolderFlags(new Command('backup'))
  .description('copy the store and its key into one private file; the gateway may keep running')
  .argument('<file>', 'where to write it, such as vrdp-web.tar.gz', path)
  .option('--recordings', 'also the recordings')
  .option('--force', 'replace the file if it exists')
  .action(async (file: string, flags: { recordings?: true; force?: true }, command: Command) => {
    const config = configOf(command, { needsStore: true });
    const { dataDir } = config;
    if ([STORE_FILE, KEY_FILE].some((name) => file.startsWith(join(dataDir, name)))) {
      refuse(`${file} is one of the gateway's own files. Choose another name.`);
    }
    // The backup is renamed into place, which would replace a device or a link such as /dev/stdout.
    const present = lstatSync(file, { throwIfNoEntry: false });
    if (present && !present.isFile()) refuse(`${file} is not a plain file. Give a new file's name.`);
    if (present && !flags.force) refuse(`${file} exists. Choose another name, or add --force.`);
    if (!existsSync(dirname(file))) refuse(`There is no folder ${dirname(file)}.`);
    // It does not migrate: a backup from before an upgrade must suit the older release.
    const version = await checkStoreAt(config);
    if (version === 0) refuse(`The store in ${placeOf(config)} holds nothing yet.`);

    const { writeBackup } = await import('../../store/backup.ts');
    const names = await writeBackup(file, config, flags.recordings && recordingsFolder(config)).catch(
      (error) => {
        if (error instanceof ConfigError) throw error;
        return refuse(
          `The backup was not made: ${systemReason(error)}${error.path ? ` (${error.path})` : ''}.`,
        );
      },
    );
    const recordings = names.filter((name) => name.includes('/')).length;
    console.log(
      `${file} holds the store${names.includes(KEY_FILE) ? ', its key' : ''} and ${flags.recordings ? count(recordings) : 'no recordings (add --recordings for them)'}. Keep it private.`,
    );
    if (config.accounts.key) console.log('The key in accounts.key is not in it. Keep a copy of that too.');
    await finish(await connectAt(config), config, (audit) => {
      if (version === MIGRATIONS.length) audit.record('backup.made', commandLineUser(), { file, recordings });
    });
  });

export const restoreCommand = withFolderFlags(new Command('restore'))
  .description('put a backup into the data folder, and the database if there is one; stop the gateway first')
  .argument('<file>', 'made by "vrdp-web backup"', path)
  .option('--force', 'replace a store that works; its files are kept')
  .action(async (file: string, flags: { force?: true }, command: Command) => {
    const config = configOf(command, { needsStore: false });
    const { dataDir } = config;
    requireOwner(dataDir);
    prepareDataFolder(dataDir);

    const { restoreBackup } = await import('../../store/restore.ts');
    const places = { ...config, recordings: recordingsFolder(config), force: flags.force ?? false };
    const { madeAt, recordings, setAside } = await restoreBackup(file, places);
    console.log(`The store in ${placeOf(config)} is now that of ${madeAt}, with ${count(recordings)}.`);
    if (setAside) console.log(`The files that were there are in ${setAside}.`);
    console.log('Whatever was revoked or removed after that time works again. Revoke it again.');
    await finish(await openStoreAt(config), config, (audit) =>
      audit.record('backup.restored', commandLineUser(), { file, madeAt }),
    );
  });
