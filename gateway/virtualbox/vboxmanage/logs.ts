import { Readable } from 'node:stream';
import { requireUuid } from '../capabilities/inventory.ts';
import type { Logs } from '../capabilities/logs.ts';
import { pathsOn } from '../computer/computer.ts';
import { hasCode } from '../error.ts';
import { isOnFullDisk } from './observer/full-disks.ts';
import { locateRegistry, readRegistry } from './observer/registry.ts';
import type { VBoxManage } from './program.ts';

const HEAD_BYTES = 1024;
/** VBoxManage sends a whole log, of which so much is held. */
const MAX_HELD_BYTES = 16 * 2 ** 20;

export function logs(vboxmanage: VBoxManage): Logs {
  const { computer } = vboxmanage;

  /** Undefined for one that is elsewhere, encrypted, or another user's. */
  async function findFile(id: string, index: number) {
    const { dirname, join } = pathsOn(computer);
    const settings = (await readRegistry(computer, await locateRegistry(computer)))?.files.get(id);
    if (!settings) return undefined;
    const path = join(dirname(settings), 'Logs', index === 0 ? 'VBox.log' : `VBox.log.${index}`);
    const head = await computer.readFile(path, { start: 0, end: HEAD_BYTES });
    return /Log opened|Log continuation/.test(String(head))
      ? { path, ...(await computer.stat(path))! }
      : undefined;
  }

  async function askFor(id: string, index: number, maxBytes: number) {
    const chunks: Buffer[] = [];
    let [held, skippedBytes] = [0, 0];
    const onStdout = (chunk: Buffer) => {
      held += chunks[chunks.push(chunk) - 1]!.length;
      while (held > maxBytes) {
        const { length } = chunks.shift()!;
        [held, skippedBytes] = [held - length, skippedBytes + length];
      }
    };
    await vboxmanage
      .run(['showvminfo', requireUuid(id), '--log', String(index)], { onStdout })
      .catch((error) => {
        if (held > 0 || !hasCode(error, 'virtualbox-failed')) throw error;
      });
    return held > 0 ? { bytes: Readable.from(chunks, { objectMode: false }), skippedBytes } : undefined;
  }

  return {
    async open(id, index, maxBytes) {
      const file = await findFile(id, index).catch(() => undefined);
      if (!file) return askFor(id, index, Math.min(maxBytes, MAX_HELD_BYTES));
      const start = Math.max(0, file.bytes - maxBytes);
      return {
        bytes: computer.readStream(file.path, { start, end: file.bytes }),
        skippedBytes: start,
        isOnFullDisk: () => isOnFullDisk(computer, file.path),
      };
    },
  };
}
