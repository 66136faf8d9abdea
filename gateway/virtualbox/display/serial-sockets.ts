import { createHash, randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import type { SerialPort } from '../../../protocol/api/virtualbox.ts';
import { socketPathTooLong } from '../../../protocol/failures/serial.ts';
import { isStopped } from '../../../protocol/virtualbox/states.ts';
import type { Backend } from '../backend.ts';

/** The least that `sockaddr_un` holds, which is on macOS. */
const MAX_SOCKET_PATH_BYTES = 103;
const GATEWAYS_PATH = /(\/serial\/[\da-f]{12}|^\\\\\.\\pipe\\vrdp-web-[\da-f-]{36})-com\d$/;

export const socketFolder = (dataDir: string): string => posix.join(dataDir, 'serial');

/** Whether a gateway set the path up, for this VM or for one that it was cloned from. */
export const isGatewayPath = (path: string): boolean => GATEWAYS_PATH.test(path);

const nameOf = (uuid: string) => createHash('sha256').update(uuid).digest('hex').slice(0, 8);

export const isInherited = (path: string, uuid: string): boolean =>
  isGatewayPath(path) && !path.includes(uuid) && !posix.basename(path).startsWith(nameOf(uuid));

/** A socket's path is new each time, so that no clone made until now can have it. */
export function newSocketPath(
  uuid: string,
  number: number,
  dataDir: string,
  platform: NodeJS.Platform,
): string {
  if (platform === 'win32') return `\\\\.\\pipe\\vrdp-web-${uuid}-com${number}`;
  const path = posix.join(
    socketFolder(dataDir),
    `${nameOf(uuid)}${randomBytes(2).toString('hex')}-com${number}`,
  );
  if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) throw socketPathTooLong.error();
  return path;
}

/**
 * The sockets, or pipes on Windows, that the gateway sets up for one VM's serial ports. A clone inherits
 * their paths: it takes the sockets over when it starts, and removes them when it stops.
 */
export class SerialSockets {
  readonly #uuid: string;
  readonly #backend: Backend;
  readonly #dataDir: string;

  constructor(uuid: string, backend: Backend, dataDir: string) {
    this.#uuid = uuid;
    this.#backend = backend;
    this.#dataDir = dataDir;
  }

  /** Connects the port to a new socket, in a folder that only this user can enter. */
  async setUp(number: number): Promise<string> {
    const computer = this.#backend.computer!;
    const dataDir = (await computer.dataDir?.()) ?? this.#dataDir;
    const path = newSocketPath(this.#uuid, number, dataDir, computer.platform);
    await makeSocketFolder(this.#backend, posix.dirname(path));
    await this.#backend.serial!.configure(this.#uuid, { number, path });
    return path;
  }

  async prepareStart(): Promise<void> {
    if (!this.#backend.computer) return;
    const { serialPorts } = await this.#backend.inventory.details(this.#uuid);
    for (const { number, path } of serialPorts.filter(isGatewaySocket)) {
      if (isInherited(path, this.#uuid)) await this.setUp(number);
      else await makeSocketFolder(this.#backend, posix.dirname(path));
    }
  }

  /** Whether another VM may be what answers at this path. Asks afresh: a clone may be a second old. */
  async isShared(path: string): Promise<boolean> {
    const { serial, inventory } = this.#backend;
    for (const other of await serial!.findUsers(path)) {
      if (other !== this.#uuid && !isStopped((await inventory.describe(other)).state)) return true;
    }
    return false;
  }
}

const isGatewaySocket = ({ mode, path }: SerialPort) => mode === 'server' && isGatewayPath(path);

/** A VM does not start without its socket's folder. */
export async function makeSocketFolder({ computer }: Backend, folder: string): Promise<void> {
  if (computer && computer.platform !== 'win32') await computer.makePrivateFolder(folder);
}
