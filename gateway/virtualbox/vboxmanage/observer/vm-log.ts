import type { VmState } from '../../../../protocol/virtualbox/states.ts';
import { asEmpty, type Computer } from '../../computer/computer.ts';
import { toVmState } from '../../machine-state.ts';
import { DiskKeys } from '../disk-keys.ts';

/** Holds when the log was opened, and by which process. */
const HEAD_BYTES = 4096;
const CHUNK_BYTES = 256 * 1024;

/** Whatever a guest writes to the log has a prefix of its own after the time. */
const line = (pattern: string) => new RegExp(`\\n[\\d:.]+ ${pattern}`, 'g');
const PROCESS = line('Process ID: +(\\d+)');
const EVENTS = line(
  "(?:Console: Machine state changed to '(\\w+)'|(?:VRDP: TCP server listening on port|VNC: port6? =) (\\d+)|VRDP: TCP server closed)",
);

/** Follows a `VBox.log`, which is in English everywhere, and begins anew at each start of the VM. */
export class VmLog {
  readonly path: string;
  pid: number | undefined;
  /** The last that its process has written, whether or not that still runs. */
  state: VmState | undefined;
  /** Where the remote display listens, if the log says that it does. */
  port: number | undefined;
  diskKeys = new DiskKeys();
  /** Grows with each line that could change the state or the port. */
  events = 0;
  readonly #computer: Computer;
  #opened = '';
  #offset = 0;

  constructor(computer: Computer, path: string) {
    this.#computer = computer;
    this.path = path;
  }

  /** Reads what was added since the last time. */
  async read(): Promise<void> {
    const head = await this.#readAt(0, HEAD_BYTES);
    const [process] = head.matchAll(PROCESS);
    const opened = head.slice(0, process?.index ?? 0);
    if (opened !== this.#opened) {
      const pid = process && Number(process[1]);
      // The log of a VM that has long stopped has nothing to add to its settings file.
      this.pid = pid && (await this.#computer.isRunning(pid)) ? pid : undefined;
      this.#opened = opened;
      this.#offset = 0;
      this.state = this.port = undefined;
      this.diskKeys = new DiskKeys();
      this.events++;
    }
    for (let more = this.pid !== undefined; more; ) {
      const text = await this.#readAt(this.#offset, CHUNK_BYTES);
      more = text.length === CHUNK_BYTES;
      // A line that is still being written waits. One that fills a chunk is of no interest.
      const end = text.lastIndexOf('\n') > 0 ? text.lastIndexOf('\n') : more ? text.length : 0;
      this.#offset += end;
      this.diskKeys.read(Buffer.from(text.slice(0, end), 'latin1').toString());
      for (const [, state, port] of text.slice(0, end).matchAll(EVENTS)) {
        if (state) this.state = toVmState(state);
        else this.port = Number(port) || undefined;
        this.events++;
      }
    }
  }

  async #readAt(start: number, length: number): Promise<string> {
    const range = { start, end: start + length };
    return (await this.#computer.readFile(this.path, range).catch(asEmpty)).toString('latin1');
  }
}
