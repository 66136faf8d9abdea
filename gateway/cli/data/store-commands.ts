import { Command } from 'commander';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { RetentionClock } from '../../store/clock.ts';
import { Pins } from '../../store/pins.ts';
import { onStore, type StoreContext } from '../accounts/on-store.ts';
import { table } from '../table.ts';

export const pinCommand = new Command('pin').description("see and forget servers' pinned certificates");

async function pinsOf({ store, dataDir }: StoreContext): Promise<Pins> {
  const pins = new Pins(store);
  await pins.importFile(dataDir, { info() {}, warn() {} });
  return pins;
}

onStore(pinCommand.command('list').description("list them, by address or by a VM's id"), async (context) => {
  const pins = await (await pinsOf(context)).list();
  const rows = pins.map(({ identity, sha256 }) =>
    [identity, sha256 ?? 'none: allowed without TLS'].map(plainLine),
  );
  return table(['SERVER', 'SHA-256'], rows);
});

onStore(
  pinCommand.command('forget <server>').description('forget one, so that the next certificate is pinned'),
  async (context, server: string) => {
    const pins = await pinsOf(context);
    if (!(await pins.forget(server)) && !(await pins.forget(server.toLowerCase()))) {
      throw new Error(`Nothing is pinned for "${server}". Give it as "vrdp-web pin list" shows it.`);
    }
    context.audit.record('server.forgotten', context.by, { server });
    return `The next certificate that ${server} shows will be pinned.`;
  },
);

export const trustClockCommand = new Command('trust-clock').description(
  'confirm that the clock is right after a jump or a long pause, so that retention follows it',
);

onStore(trustClockCommand, async ({ store, audit, by }) => {
  const clock = new RetentionClock(store);
  const days = await clock.doubtedDays();
  await clock.trust();
  audit.record('clock.trusted', by, { days });
  return `Retention now takes it to be ${new Date().toISOString()}.`;
});
