import { requireUuid } from '../capabilities/inventory.ts';
import type { Levels, Totals, Usage } from '../capabilities/usage.ts';
import type { Computer } from '../computer/computer.ts';
import type { VBoxManage } from './program.ts';

const PERIOD_SECONDS = 2;
const GROUPS = ['CPU/Load', 'RAM/Usage', 'Guest/RAM/Usage'];
const KB = 1024;
const SECTOR_BYTES = 512;

/** Whole disks and real adapters: partitions, arrays, bridges and the like would count the same bytes again. */
const DISK = /^(?:(?:s|v|xv|h)d[a-z]+|nvme\d+n\d+|mmcblk\d+)$/;
const ADAPTER = /^(?:e[nm]|eth|w[lw]|ib|p\d)\w*$/;

/** VirtualBox's metrics lack a disk's traffic, and give a host's network only as a share of its speed. */
export function usage(vboxmanage: VBoxManage): Usage {
  const metrics = (verb: string[], id: string | undefined, names: string[]) =>
    vboxmanage.run(['metrics', ...verb, id ? requireUuid(id) : 'host', names.join()]);
  return {
    begin: async (id) =>
      void (await metrics(['setup', '--period', `${PERIOD_SECONDS}`, '--samples', '2'], id, GROUPS)),
    end: async (id) => void (await metrics(['disable'], id, GROUPS)),
    levels: async (id) =>
      parseLevels(
        await metrics(
          ['query'],
          id,
          GROUPS.map((group) => `${group}/*:`),
        ),
      ),
    async totals(id) {
      if (!id) return hostTotals(vboxmanage.computer);
      return parseStatistics(await vboxmanage.onVm('debugvm', id, ['statistics', '--pattern', '/Public/*']));
    },
  };
}

/** The later of two samples: the first one of a process's load is its mean since the host started. */
function parseLevels(text: string): Levels {
  const values = new Map(
    [...text.matchAll(/ ([\w/]+) +[\d.]+(?:%| kB), ([\d.]+)(?:%| kB)\s*$/gm)].map(([, name, value]) => [
      name,
      Number(value),
    ]),
  );
  const value = (name: string) => values.get(name) ?? Number.NaN;
  const known = (number: number) => (Number.isNaN(number) ? undefined : number);
  return {
    cpuPercent: known(Math.round(100 * (value('CPU/Load/User') + value('CPU/Load/Kernel'))) / 100),
    memoryBytes: known(value('RAM/Usage/Used') * KB),
    // Without the Additions, both are 0.
    guestMemoryBytes: (value('Guest/RAM/Usage/Total') - value('Guest/RAM/Usage/Free')) * KB || undefined,
  };
}

const sum = (numbers: readonly number[]) => numbers.reduce((all, each) => all + each, 0);

function parseStatistics(xml: string): Totals {
  const counters = [...xml.matchAll(/<Counter c="(\d+)"[^>]* name="\/Public\/[^"]*\/(\w+)"/g)];
  // One of bytes may be left out while it is 0. Before 6.1 there are none.
  if (counters.length === 0) return {};
  const total = (name: string) =>
    sum(counters.filter((each) => each[2] === name).map((each) => Number(each[1])));
  return {
    diskRead: total('BytesRead'),
    diskWritten: total('BytesWritten'),
    received: total('BytesReceived'),
    sent: total('BytesTransmitted'),
  };
}

async function hostTotals(computer: Computer): Promise<Totals> {
  if (computer.platform !== 'linux') return {};
  /** Resolves to a function that adds up a column, of the rows whose name fits. */
  async function read(path: string, nameColumn: number, wanted: RegExp) {
    const lines = String(await computer.readFile(path).catch(() => '')).split('\n');
    const rows = lines
      .map((line) => line.trim().split(/[\s:]+/))
      .filter((row) => wanted.test(row[nameColumn] ?? ''));
    return (column: number, unit = 1) =>
      rows.length > 0 ? unit * sum(rows.map((row) => Number(row[column]))) : undefined;
  }
  const [disks, adapters] = await Promise.all([
    read('/proc/diskstats', 2, DISK),
    read('/proc/net/dev', 0, ADAPTER),
  ]);
  return {
    diskRead: disks(5, SECTOR_BYTES),
    diskWritten: disks(9, SECTOR_BYTES),
    received: adapters(1),
    sent: adapters(9),
  };
}
