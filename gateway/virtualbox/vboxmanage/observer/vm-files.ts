import { setTimeout as sleep } from 'node:timers/promises';
import { isStopped, type VmState } from '../../../../protocol/virtualbox/states.ts';
import { coalesce } from '../../../base/scheduling.ts';
import { asEmpty, type Computer, pathsOn } from '../../computer/computer.ts';
import { parseXml } from '../../xml.ts';
import { parseSettingsFile, type SettingsFile } from './settings-file.ts';
import { VmLog } from './vm-log.ts';

/** VirtualBox saves a file by moving the old one away, and then the new one in. */
const SAVE_GAP_MS = 200;

/** The states that `list runningvms` lists. */
const LISTED_STATES: readonly VmState[] = [
  'running',
  'paused',
  'teleporting',
  'teleportingpausedvm',
  'livesnapshotting',
];

/** What a VM's two files say of it. */
export class VmFiles {
  readonly paths: readonly [settings: string, log: string];
  readonly log: VmLog;
  /** Undefined where only VirtualBox can say what the file holds. */
  settings: SettingsFile | undefined;
  /** The id of its password, if the whole VM is encrypted. */
  keyId: string | undefined;
  /** Its process's, while it has one. */
  liveState: VmState | undefined;
  /** Differs whenever something may have changed. */
  stamp = '';
  readonly #id: string;
  readonly #computer: Computer;
  readonly #listRunning: () => Promise<ReadonlySet<string>>;
  #versions: readonly (string | undefined)[] = ['unread', 'unread'];
  /** After a crash of the host, or in a copied folder, the number in a log that was already there may be another's. */
  #doubtfulPid: number | undefined;

  constructor(id: string, path: string, computer: Computer, listRunning: () => Promise<ReadonlySet<string>>) {
    const { dirname, join } = pathsOn(computer);
    this.log = new VmLog(computer, join(dirname(path), 'Logs', 'VBox.log'));
    this.paths = [path, this.log.path];
    this.#id = id;
    this.#computer = computer;
    this.#listRunning = listRunning;
  }

  /** Whether `update` would find nothing new, given the files' versions now. */
  async isCurrent(versions: readonly (string | undefined)[]): Promise<boolean> {
    if (versions.some((version, index) => version !== this.#versions[index])) return false;
    return this.liveState === undefined || this.#computer.isRunning(this.log.pid!);
  }

  readonly update = coalesce(async () => {
    const versions = await this.#computer.versions(this.paths);
    if (await this.isCurrent(versions)) return;
    if (versions[1] !== this.#versions[1]) await this.log.read();
    if (this.stamp === '') this.#doubtfulPid = this.log.pid;
    if (versions[0] !== this.#versions[0]) {
      this.settings =
        (await this.#readSettings()) ?? (await sleep(SAVE_GAP_MS).then(() => this.#readSettings()));
    }
    this.liveState = await this.#findLiveState();
    this.#versions = versions;
    // An encrypted VM's log is encrypted too, and tells only that something has happened.
    const logged = this.keyId === undefined ? [this.log.events, this.log.diskKeys.awaited?.ids] : versions[1];
    this.stamp = `${versions[0]} ${logged} ${this.liveState}`;
  });

  async #readSettings(): Promise<SettingsFile | undefined> {
    const [path] = this.paths;
    const xml = String(await this.#computer.readFile(path).catch(asEmpty));
    const file = parseSettingsFile(xml, path);
    this.keyId = file
      ? undefined
      : parseXml(xml)?.all('VirtualBox', 'MachineEncrypted')[0]?.attribute('keyId');
    return file?.id === this.#id ? file : undefined;
  }

  async #findLiveState(): Promise<VmState | undefined> {
    const { pid, state } = this.log;
    if (!pid || !state || isStopped(state) || !(await this.#computer.isRunning(pid))) return undefined;
    if (pid === this.#doubtfulPid && LISTED_STATES.includes(state)) {
      if (!(await this.#listRunning()).has(this.#id)) return undefined;
      this.#doubtfulPid = undefined;
    }
    return state;
  }
}
